-- Vectors and blocks of numbers keep every check once their subscripts are warm.
local expect, m, rhost = require "expect", require "m", require "rhost"
local eq, fails = expect.eq, expect.fails
for _ = 1, 2 do
  local shorts, floats, ints = m.Shorts(), m.Floats(3), m.new_ints(2)
  for i = 1, 9 do shorts:push_back(-i) end
  for i = 0, 2 do shorts[i], floats[i] = i, i + 0.5 end
  m.ints_setitem(ints, 1, 7)
  eq({ shorts:size(), shorts[2], shorts[8], floats[2], m.ints_getitem(ints, 1) }, { 9, 2, -9, 2.5, 7 })
  for _, index in ipairs { -1, 9, math.mininteger, 1 << 62 } do
    fails(function() return shorts[index] end, "out of bounds")
    fails(function() floats[index] = 1 end, "out of bounds")
    fails(function() return m.ints_getitem(ints, index) end, "out of bounds")
  end
  fails(function() shorts[0] = 1 << 15 end, "32767")
  fails(function() shorts:push_back(0.5) end, "integer")
  eq({ shorts:size(), shorts[0] }, { 9, 0 })
  rhost.free(shorts)
  m.delete_ints(ints)
  fails(function() return shorts[0] end, "released")
  fails(function() m.ints_setitem(ints, 0, 1) end, "released")
end
