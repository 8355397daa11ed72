local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.halve(8, 0), m.Base():take(20), m.Derived():take(2) }, { 4, 20, -2 })
fails(function() m.halve(-2, 0) end, "Contract violation: require")
fails(function() m.halve(3, 0) end, "Contract violation: require")
fails(function() m.halve(8, 4) end, "Contract violation: ensure")
fails(function() m.Derived():take(20) end, "require")
fails(function() m.Derived():take(0) end, "require")
