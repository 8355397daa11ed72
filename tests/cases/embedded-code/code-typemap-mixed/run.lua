local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.mixed({ 1, 2, 3 }, 5, 1.5) }, { 105, 3, true, 3 })
eq({ m.halve { 1, 3 }, m.forced() }, { { 0.5, 1.5 }, 3 })
fails(function() m.halve { 1, "x" } end, "table must contain numbers")
fails(function() m.halve(1) end, "expected a table")
eq(m.call_now(function(value) return value + 1 end, 4), 5)
fails(function() m.call_now(function() error "from Lua" end, 4) end, "from Lua")
m.hold { "kept" }
expect.gc()
m.push_held()
eq(rawget(_G, "held"), { "kept" })
m.remembered = print
eq(m.remembered, print)
