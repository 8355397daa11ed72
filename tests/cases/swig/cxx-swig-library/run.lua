local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
local ints, texts, grid, record = m.Ints(2), m.Texts(), m.Grid(), m.Record()
ints[0], ints[1] = 3, 4
ints:push_back(5); texts:push_back "a\0b"; grid:push_back(ints)
eq({ ints:size(), ints:back(), texts[0], grid[0][2], m.items(2)[1].id, m.bounds(ints) }, { 3, 5, "a\0b", 5, 6, 3, 5 })
fails(function() return ints[3] end)
m.title, record.name, record.marks = "new", "me", ints
record.ages:set("me", 30)
eq({ m.title, record.name, record.marks[1], record.ages:get "me", record.ages:has_key "you" }, { "new", "me", 4, 30, false })
local text, queue, unseen = m.string "abc", m.Queue(), m.Unseen()
queue:push_back(1); queue:push_front(2); unseen:add(1)
eq({ text:size(), text:c_str(), m.length(text), m.exclaim "hi", queue:front(), queue:size() }, { 3, "abc", 3, "hi!", 2, 2 })
eq({ m.entry().second, m.Entry(2, "two").first, m.take(m.make(8)) }, { "one", 2, 8 })
eq({ m.copy_unseen(unseen):add(2), unseen:add(3), unseen.extra }, { 3, 2, 5 })
