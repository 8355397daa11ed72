-- The standard containers with no %template, as tables and as handles.
local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails, totable = expect.eq, expect.fails, rhost.totable

local function walked(iterate, object)
  local seen = {}
  for key, element in iterate(object) do seen[#seen + 1] = key .. "=" .. tostring(element) end
  return table.concat(seen, " ")
end

local index = m.echo { odd = { 1, 3 }, none = {} }
eq({ #index, index.odd, index.absent, totable(m.echo(index)) }, { 2, { 1, 3 }, nil, { odd = { 1, 3 }, none = {} } })
fails(function() m.echo { odd = { "one" } } end, ".odd[1]", "expected an integer")
fails(function() return index[1] end, "expected a string")

local counts = { a = 1, stale = 5 }
m.count({ "a", "b", "a" }, counts)
eq(counts, { a = 2, b = 1 })

local spot = m.Spot { 7 }
eq({ m.sum { [3] = spot }, rhost.state(spot) }, { 21, "released" })
eq({ totable(m.twice()), walked(pairs, m.twice()) }, { { { 1, "a" }, { 1, "b" } }, "1=a 1=b" })
eq(m.sibling "/usr/lib/one", "/usr/lib/other")

-- A name is a map's key, and after a colon its method. Only the command's own Lua can tell the two apart.
local code = [[local scores = lib.Board { scores = { size = 9 } }.scores
  io.write(tostring(scores.count), scores.size, scores:size())]]
local command = ("%s run --bind libcase.so --iface lib.hpp -e '%s' 2>&1"):format(os.getenv "RHOST", code)
eq(io.popen(command):read "a", "nil91")
local board = m.Board { scores = { ann = 1 }, trail = { { 1, 2 }, { 3, 4 } } }
local scores = board.scores
eq(scores:size(), 1)
scores.size, scores.bob, scores.ann = 9, 2, nil
eq({ scores.size, #scores, walked(pairs, scores) }, { 9, 2, "bob=2 size=9" })
for key in pairs(scores) do scores[key] = nil end
eq(#scores, 0)
fails(function() board:frozen().ann = 1 end, "cannot write")
fails(function() ipairs(scores) end, "use pairs")

board.trail[1].x = 30
board.trail[0] = { 10, 20 }
eq(totable(board).trail, { { x = 10, y = 20 }, { x = 30, y = 4 } })
fails(function() return board.trail[2] end, "out of bounds")

-- A reference to a vector is the vector itself.
local cells = board:cells()
cells:push_back(5)
cells:push_back(6)
cells[0] = 4
eq({ #board:cells(), cells[1], walked(pairs, cells), walked(ipairs, cells) }, { 2, 6, "0=4 1=6", "1=4 2=6" })
fails(function() return cells[2] end, "out of")
fails(function() table.concat(cells) end, "counts from 0")
