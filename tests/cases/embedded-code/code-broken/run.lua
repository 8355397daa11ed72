local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.fine(), m.Box():good() }, { 1, 0 })
fails(function() m.with_typo(1) end, "case.i:4", "no_such_variable")
fails(function() m.Box():bad() end, "case.i:18", "'y'")
fails(function() m.needs_nowhere() end, "nowhere", "not defined")
fails(function() m.nowhere() end, "nowhere")
fails(function() m.looping(1) end, "without end")
