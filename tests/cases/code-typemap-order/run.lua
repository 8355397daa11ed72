local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.made(1, 2) }, { "3", 2 })
eq(m.steps(), "arginit default in check call out argout freearg newfree ret ")
eq({ m.made(1) }, { "6", 2 })
eq(m.steps(), "arginit default check call out argout freearg newfree ret ")
fails(function() m.made(1, -1) end, "negative")
eq(m.steps(), "arginit default in check freearg ")
fails(function() m.made(1, {}) end, "made", "arg 2", "expected 'int' got 'table'")
eq(m.steps(), "arginit default freearg ")
fails(function() m.made(1, 2, 3) end, "made")
eq({ m.scaled(3), m.scaled(3, 0.5), m.scaled(99) }, { 6, 1.5, 20 })
