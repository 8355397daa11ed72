local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq(m.mood, "sad")
m.mood = "happy"
eq({ m.mood, m.raw_mood() }, { "happy", 1 })
fails(function() m.mood = {} end, "mood takes a word")
eq(m.depth, -6)
