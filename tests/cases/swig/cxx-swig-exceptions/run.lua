local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ pcall(m.number) }, { false, 37 })
eq({ pcall(m.level) }, { false, m.SEVERE })
eq({ pcall(m.Fragile, 5) }, { false, 5 })
fails(m.text, "plain text")
fails(m.owned_text, "a string")
local _, problem = pcall(m.object)
eq({ problem.code, problem.note, m.quiet(), m.old_quiet() }, { 42, "broken", 1, 2 })
fails(function() m.standard(true) end, "range")
fails(function() m.standard(false) end, "argument")
fails(m.anything)
