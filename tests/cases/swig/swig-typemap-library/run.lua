local expect, m = require "expect", require "maps"
local eq, fails = expect.eq, expect.fails
eq({ m.by_name(), m.through_typedefs(), m.cleared(nil) }, { 1, 2, 1 })
eq({ m.swap(1, 2) }, { 2, 1 })
eq({ m.peek(7), m.toggle(true), m.level() }, { 7, false, m.HIGH })
eq({ m.sum3 { 1, 2, 3 }, m.mirror { 1, 2 } }, { 6, { 2, 1 } })
fails(function() m.sum3 { 1, 2 } end)

local status, crate = m.make()
eq({ status, crate.id, m.ids { crate, crate } }, { 0, 8, 16 })
eq({ m.is_odd(true, 3), m.is_odd(false, 3), m.next_code(65), m.motto() }, { true, false, 66, "steady" })

eq({ m.root(0), m.id_of(crate) }, { 0, 8 })
fails(function() m.root(-1) end)
fails(function() m.id_of(nil) end)
eq({ m.add_all(2, 4, 5), m.scaled(3), m.scaled(3, 2) }, { 9, 30, 6 })
