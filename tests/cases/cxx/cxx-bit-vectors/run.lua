local expect, m, rhost = require "expect", require "m", require "rhost"
local eq, fails = expect.eq, expect.fails

-- The lengths lie around the ends of words.
for _, count in ipairs { 0, 1, 63, 64, 65, 128, 1000 } do
  local wanted, built = {}, m.Flags()
  for at = 1, count do
    wanted[at] = at % 3 == 1
    built:push_back(wanted[at])
  end
  local set = (count + 2) // 3
  eq({ rhost.totable(m.every_third(count)), rhost.totable(m.Flags(built)), #built }, { wanted, wanted, count })
  eq({ m.count_set(wanted), m.count_set(built), m.count_set(m.Flags(count, true)) }, { set, set, count })
  eq(rhost.totable(m.copy_of { is_prime = wanted }), { is_prime = wanted })
  m.flip_and_grow(built)
  m.flip_and_grow(wanted)
  eq({ rhost.totable(built), m.count_set(wanted) }, { wanted, count - set + 1 })
end

local flags = m.Flags(3)
flags[2] = true
eq({ flags:front(), flags[1], flags:back(), flags:size(), flags:empty() }, { false, false, true, 3, false })
flags:pop_back()
flags:resize(4)
flags:reserve(200)
eq({ rhost.totable(flags), flags:capacity() }, { { false, false, false, false }, 256 })
fails(function() return flags[4] end, "out of bounds")
fails(function() flags[0] = "yes" end, "boolean")
fails(function() m.count_set { true, {} } end, "[2]")
fails(function() flags:resize(math.maxinteger) end, "memory")
flags:clear()
fails(function() return flags:back() end, "empty")

local walked = {}
for index, flag in pairs(m.Flags { true, false }) do walked[#walked + 1] = { index, flag } end
eq(walked, { { 0, true }, { 1, false } })
