local expect, m = require "expect", require "m"
local eq = expect.eq
local dial, range = m.Dial(), m.Range()
dial.level, dial.gain, dial.name = 4, 2.5, "volume"
range.low, range.high = 2, 3
dial.range = range
eq({ dial.level, dial.doubled, dial.gain, dial.name }, { 4, 8, 2.5, "volume" })
eq({ dial.range.high, dial.copy.low }, { 3, 2 })
