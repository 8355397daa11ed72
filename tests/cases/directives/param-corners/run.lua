local expect, m, rhost = require "expect", require "corners", require "rhost"
local eq, fails = expect.eq, expect.fails

eq({ m.second { 1, 2 }, m.third { 1, 2, 3 }, m.fourth { 1, 2, 3, 4 } }, { 2, 3, 4 })
fails(function() m.fourth { 1 } end, "expected 4 elements")

eq(m.capitalize "tern", "Tern")
fails(function() m.capitalize(nil) end, "nil")

local numbers = rhost.array("int", { 1, 2 })
eq({ m.take(numbers), rhost.state(numbers) }, { 2, "released" })

fails(function() m.make() end, "only an argument is `nonnull`")

eq({ m.units "h\u{e9}", m.greet(8) }, { 2, 2, "h\u{e9}" })
eq({ m.join(1), m.join(1, 5), m.join(1, 5, 6) }, { 123, 153, 156 })
