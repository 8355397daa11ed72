local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.kind(5), m.kind { x = 7 }, m.kind({ x = 7 }, 1) }, { -1, 7, 8 })
eq(m.twice(("long"):rep(9)), ("long"):rep(18))
eq({ m.with_default(), m.with_default(2), m.Meter(1):plus(2) }, { 3, 20, 30 })
eq(m.greet("a"):sub(1, 5), "a and")
fails(function() m.greet "" end, "empty")
