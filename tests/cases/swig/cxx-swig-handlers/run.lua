local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
local thrower = m.Thrower()
local function thrown(...) return select(2, pcall(...)) end
eq({ thrower:raise(0), thrower.watched, thrown(thrower.raise, thrower, 1), thrown(thrower.raise, thrower, 2).code }, { 0, 1, 1, 2 })
eq({ thrown(thrower.raise, thrower, 3), thrown(thrower.indirect, thrower, true) }, { "three", 3 })
fails(function() thrower:raise(4) end, "four")
eq({ thrown(thrower.raise, thrower, 5), thrown(thrower.raise, thrower, 6) }, { "SWIG_RuntimeError:late", "SWIG_RuntimeError:other" })
fails(function() thrower:indirect(false) end)
fails(function() thrower:opaque() end)
fails(function() thrower:general() end, "general")
m.accepted(0, m.Tracked())
fails(function() m.refused(0) end, "refused")
expect.gc()
eq({ m.freed, m.Tracked.alive }, { 2, 0 })
