-- The instance for a call is remembered by its arguments' outline. No two of these may be taken for one another.
local expect, rhost, m = require "expect", require "rhost", require "lib"
local eq, fails = expect.eq, expect.fails
local byte, short = rhost.type "unsigned char", rhost.type "short"

for _ = 1, 3 do
  eq({ m.size_of(1), m.size_of(1 << 40), m.size_of(true), m.size_of(-1), m.size_of(-1 << 40) }, { 4, 8, 1, 4, 8 })
  eq({ m.narrowed(byte, 0x10203), m.narrowed(short, 0x10203) }, { 3, 0x203 })
  eq({ m.times(2, 5), m.times(3, 5) }, { 10, 15 })
  eq({ m.turned("Left", 2), m.turned("Right", 2) }, { -2, 2 })
  fails(function() m.turned("Middle", 2) end, "Side")
  fails(function() m.narrowed(byte, 1.5) end, "argument")
end
