-- Each of these has a step or a shortcut of its own, and some are learnt, so all is done several times.
local expect, rhost, m = require "expect", require "rhost", require "usual"
local eq, fails = expect.eq, expect.fails
local long = ("long"):rep(10)

local function strings()
  eq({ m.shout "hi", m.shout(long) }, { "hi" .. ("!"):rep(20), long .. ("!"):rep(20) })
  eq({ m.joined("a", 1, "b"), m.joined(long, 2.0, long) }, { "a1b", long .. "2" .. long })
  fails(function() m.joined(long, "many", long) end, "bad argument #2")
  eq({ m.spell(0), m.spell(3), m.spell(40) }, { "", "xxx", ("x"):rep(40) })
  eq({ m.extend "ab", m.extend(long) }, { "abab", long .. long })
  fails(function() m.fail_with(long) end, "runtime_error", long .. "??")
  eq({ m.same "a\0b", m.same(long), m.initial "Zed" }, { "a\0b", long, "Z" })
  for _, count in ipairs { 0, 15, 16, 235, 236, 237, 255, 256, 257, 1000 } do
    eq({ m.repeated(count), m.shout(("s"):rep(count)) }, { ("r"):rep(count), ("s"):rep(count) .. ("!"):rep(20) })
  end
  eq(m.repeated(-1), nil)
  eq({ m.greet(), m.greet "Al", m.greet("Al", "?") }, { 52, 22, 21 })
end

local function numbers()
  eq({ m.larger(3, 9), m.larger(-1, -2.0), m.halved(3), m.negated(false), m.negated(true) }, { 9, -1, 1.5, true, false })
  fails(function() m.larger(1, 1 << 40) end, "bad argument #2")
  fails(function() m.halved(1e300) end, "fits a float")
  fails(function() m.negated(0) end, "boolean")
end

local function loans_that_outlast_the_call()
  local watcher, number, text = m.Watcher(1.5), m.where(8), m.address_of(long)
  m.Watcher(2.5); m.where(9); m.address_of "other"
  expect.gc()
  eq({ watcher:level(), number[1], text }, { 1.5, 8, long })
end

local function conversions()
  eq({ m.measured("abc", 1), m.measured(7, 1), m.measured("é", 0) }, { 4, 8, 2 })
  -- A copy of a Slice would free its text twice.
  eq({ m.measured({ "abcd" }, 1), m.weight_of { "abc" } }, { 5, 3 })
  fails(function() m.measured(true, 1) end, "bad argument #1")
  fails(function() m.measured("abc", "x") end, "bad argument #2")
  local view = m.peek(long)
  expect.gc()
  eq({ m.Slice.alive, view.text }, { 1, long })
end

local function derived_types()
  local left, right = m.Left(), m.Right()
  eq({ m.weighed(left), m.weighed(right), m.weighed(left), m.weighed(m.Other()) }, { 3, 4, 3, 2.5 })
  left.weight, right.weight, left.id = 5, 6, 2
  eq({ left.weight, right.weight, left.id, right.id, m.weighed(left), m.weighed(right) }, { 5, 6, 2, 7, 5, 6 })
  rhost.free(left)
  fails(function() return left.weight end, "released")
  fails(function() left.id = 1 end, "released")
end

local function operators()
  local one, two = m.Point(1), m.Point(2)
  eq({ one == two, one == m.Point(1), one < two, two < one, one <= one, (-two).x }, { false, true, true, false, true, -2 })
end

local function fields()
  local line, fixed = m.fixed_line(), m.Line(m.fixed_line())
  line, fixed = fixed, line
  line.to, line.name = m.Point(9), long
  line.from.x, line.mark = 4, m.Point(6)
  expect.gc()
  eq({ line.from.x, line.to.x, line.origin.x, line.name, line.mark.x }, { 4, 9, 3, long, 6 })
  line.name = "short"
  eq(line.name, "short")
  fails(function() line.origin.x = 1 end, "const")
  fails(function() fixed.from.x = 1 end, "const")
  fails(function() fixed.name = "x" end, "const")
  fails(function() line.mark = fixed.from end, "Line.mark", "const")
end

local function overloads()
  eq({ m.sort_of "ab", m.sort_of "é", m.sort_of(long), m.sort_of(1.5), m.sort_of(1) }, { 2, 2, 2, 3, 3 })
end

local function keeping()
  local socket = m.Socket()
  socket:plug(nil, "empty")
  socket:plug(m.Part(), "first")
  expect.gc()
  eq({ m.Part.alive, socket:value() }, { 1, 5 })
  socket:unplug()
  socket:plug(m.Part(), "second")
  expect.gc()
  eq(socket:value(), 5)
end

local function given_twice()
  local part = m.fresh_part()
  assert(rawequal(part, m.last_part()))
end

for _ = 1, 4 do
  for _, check in ipairs {
    strings, numbers, loans_that_outlast_the_call, conversions, derived_types, operators, fields, overloads, keeping,
    given_twice,
  } do
    check()
    expect.gc()
    eq({ m.Slice.alive, m.Part.alive }, { 0, 0 })
  end
end
