-- How Lua values become template arguments, and what comes back.
local eq, rhost, m = require("expect").eq, require "rhost", require "lib"
local T, part, cell = rhost.type, m.Part(), rhost.new "int"
eq(m.kinds(1, 2.5, true, nil, "s", part, cell), "idbnsop")
eq({ m.larger("fig", "pear"), m.larger(1, 1 << 40) }, { "pear", 1 << 40 })
eq({ m.through(part), m.later(1) }, { 3, 2 })
eq({ m.fill(T "int", cell)[1], cell[1] }, { 9, 9 })
eq(m.total({ 1, 2 }), 3)
eq(m.copies(2, "ab"), { "ab", "ab" })
eq({ m.half(T "double"), m.adder(3)(4), m.common(3) }, { 0.5, 7, 1.5 })
eq({ m.pick(1), m.pick(part), m.detail.pick(part) }, { 1, 2, 3 })
eq({ m.List(T "int", 2, 5), T "double" (m.Seven()) }, { { 5, 5 }, 7.0 })
local scale = m.scale()
eq({ scale * 1.5, m.spend(scale), scale.factor, m.last(2, { "a", "b" }), m.open(T "int", m.Safe()) }, { 3, 2, 2, "b", 5 })
