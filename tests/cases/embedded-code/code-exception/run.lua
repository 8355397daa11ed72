local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq(m.pick(3), 3)
eq({ pcall(m.pick, 1) }, { false, "SWIG_IndexError:too far" })
eq({ pcall(m.pick, 2) }, { false, 7 })
eq({ m.held, m.retried(), m.skipped(2), m.skipped(0) }, { 0, 103, 2, -1 })
fails(function() m.Safe(1) end, "bad code")
fails(function() m.Safe(0):open(1) end, "open|Safe_open|Safe::open(double) const|Safe")
fails(m.faulty, "fault 4")
