local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails

eq({ m.give_up({}, 1), m.count(2, {}), m.doubled(2) }, { 1, 2, 4 })
eq({ m.give_up({}, -1) }, {})
fails(function() m.give_up(1, 1) end, "a table is needed")
fails(function() m.turn({}, m.Bolt()) end, "turn")
eq({ m.live, coroutine.wrap(m.pause_directly)(7) }, { 0, 7 })
fails(function() m.count("many", {}) end, "number expected")
fails(function() m.count(1, 1) end, "table expected")

local resume = coroutine.wrap(function() return m.wait_for(m.pause_with("a", "b")) end)
eq({ resume() }, { "a", "b" })
eq({ resume(4) }, { 5 })
eq({ resume "done" }, { "done" })
fails(m.pause_with, "outside a coroutine")
