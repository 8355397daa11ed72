-- %field, %convert, %param on a callback's typedef, unwinds, and a variable that frees.
local expect, rhost, k = require "expect", require "rhost", require "kit"
local eq, fails = expect.eq, expect.fails

local list = k.sample()
eq({ #list.items, list.data, rhost.totable(list.names), list.inner.at }, { 3, "a\0b", { "a", "b" }, "xy" })
eq(rhost.totable(list).items, { 2, 3, 5 })
local own = k.List { items = { 7, 8 }, data = "four" }
eq({ own.count, own.size, own.names, #k.List().items }, { 2, 4, nil, 0 })
own.items = { 1, 2, 3 }; expect.gc()
eq({ own.count, own.items[3] }, { 3, 3 })
fails(function() own.items = rhost.array("int", 256) end, "255")
own.count = 9
fails(function() return own.items end, "9")

local flags, answer = k.Flags { true, "abc" }, {}
eq({ flags.is_on, flags.word, k.ask(function(word) return word == "tea" end, answer), answer[1] }, { true, "abc", true, true })

eq(k.drain(function(room) eq(room, 4); return 3, "\1\0\2" end), 303)
fails(function() k.drain(function() return 5, "12345" end) end, "4")
eq(k.start(function(names, depth, values, user)
  eq({ names, values, user }, { { "id", "7" }, { 1.5, 2 } })
  return depth + 1
end), 2)

-- The error arrives unchanged, and everything works afterwards, inside another call too.
local errors = k.Errors { fatal = function(code) error { code = code } end }
for code = 1, 300 do eq(select(2, pcall(k.parse, errors, code)).code, code) end
eq(k.nest(function() return select(2, pcall(k.parse, errors, 4)).code + k.parse(errors, 0) end), 6)
eq(select(2, coroutine.resume(coroutine.create(k.parse), errors, 2)).code, 2)
rhost.free(errors)

eq(k.copy "tea", "tea")
local cell = k.cell()
k.release(cell); k.cell(); expect.gc()
eq({ k.released(), rhost.state(cell) }, { 3, "released" })
