local expect, m, rhost = require "expect", require "cycle", require "rhost"
local eq, fails = expect.eq, expect.fails
local long = ("long enough to be on the heap "):rep(2)
local function leaves_nothing(action)
  action()
  expect.gc()
  eq(m.Counter.alive, 0)
end

leaves_nothing(function()
  local counter = m.Counter(1)
  eq({ m.bumped(counter).value, counter.value, m.bumped { value = 5 }.value }, { 2, 1, 6 })
  fails(function() m.Counter(-1) end, "std::invalid_argument", "negative")
end)

-- Implicit members are done memberwise, with no compiler.
leaves_nothing(function()
  local person = m.Person { name = long, nicknames = { "a", long } }
  local later = m.older(person)
  person.name, person.visits = "short", m.Counter(3)
  person.nicknames:push_back "b"
  eq({ m.introduce(person), m.introduce(later), later.age }, { "short/a/" .. long .. "/b", long .. "/a/" .. long, 1 })
  eq(rhost.totable(m.Person(person)), { name = "short", age = 0, nicknames = { "a", long, "b" }, visits = { value = 3 } })
  fails(function() m.introduce { name = long, nicknames = { long, 2 } } end, ".nicknames[2]", "string")
  eq(#rhost.array("Person", { person, { name = long } }), 2)
end)

-- Containers.
leaves_nothing(function()
  local words, counters = m.Words(), m.Counters(2)
  for i = 1, 40 do words:push_back(i % 2 == 0 and long or "w" .. i); counters:push_back(m.Counter(i)) end
  words[1] = "changed"
  words:pop_back()
  eq({ words:size(), #words, words[0], words[1], words[3], words:back(), counters[41].value }, { 39, 39, "w1", "changed", long, "w39", 40 })
  fails(function() return words[39] end, "39")
  fails(function() m.Words():front() end, "empty")
  local values = { 1 }
  m.append(values, 2)
  eq({ values, m.evens(3), m.tail "abc" }, { { 1, 2 }, { 0, 2, 4 }, "bc" })
  eq(rhost.totable(m.numbered { 1, long }), { first = 2, second = long .. "!" })
end)

leaves_nothing(function()
  local counter = m.fresh(3)
  eq({ m.peek(counter), rhost.state(counter), m.fresh(0), m.swallow(nil, 1) }, { 3, "owned", nil, -1 })
  fails(function() m.swallow(counter, "x") end, "factor")
  eq({ m.swallow(counter, 2), m.Counter.alive }, { 6, 0 })
  fails(function() m.swallow(counter, 1) end, "released by swallow")
  fails(function() m.swallow(m.Person().visits, 1) end, "does not own")
end)

leaves_nothing(function()
  local token, vault = m.Token(), m.Vault()
  eq({ m.hold(token), rawequal(m.held(), token) }, { 2, true })
  vault.token, vault.counter = token, m.fresh(7)
  rhost.free(token)
  eq({ m.held().id, vault.token.id, vault.counter.value, m.hold(nil) }, { 4, 4, 7, 0 })
end)

-- A declared exception is the error value; any other gives its type.
eq({ select(2, pcall(m.complain, 0)).code, select(2, pcall(m.complain, 1)) }, { 8, 5 })
fails(function() m.complain(2) end, "complain", "plain text")
fails(function() m.complain(3) end, "C++ exception float")

local both = m.Both()
both.tag = both.tag + both.left + both.right
eq({ m.tag_of(both), both:depth(), rawequal(m.as_right(both), both), rhost.cast("Right *", both) == both }, { 6, 2, true, true })

eq({ m.pick(1), m.pick(1.5), m.pick(1 << 40), m.pick(true), m.pick "s" }, { "int", "double", "double", "bool", "text" })
eq({ m.pick(both), m.pick(m.Left()), m.pick { 1 }, m.pick { "a" } }, { "right", "root", "numbers", "words" })
fails(function() m.pick(print) end, "no overload takes (function)", "pick(double)")
