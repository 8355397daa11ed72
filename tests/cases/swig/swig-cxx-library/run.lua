local expect, m = require "expect", require "stl"
local eq, fails = expect.eq, expect.fails
eq({ m.build(true).logs, m.build(false).crew }, { 6, 1 })
eq({ m.greet(), m.shout "hey", m.measure "four" }, { "hello", "hey!", 4 })
local text = m.string "a"
m.append(text)
eq({ text:c_str(), text:size(), text:empty() }, { "a+", 2, false })
text:assign "b"
eq(text:data(), "b")

local points = m.Points(2, m.Point(3))
points:push_back(m.Point(4))
points[0] = m.Point(5)
eq({ points:size(), points[0].x, points[1].x, points:back().x }, { 3, 5, 3, 4 })
fails(function() return points[3] end)
local words, flags = m.Words(1), m.Flags(2, true)
words:push_back "b"
flags[0] = false
eq({ words:front(), m.Words(words)[1], flags[0], flags[1] }, { "", "b", false, true })

eq({ m.entry().first, m.entry().second, m.Entry(2, "two").second, m.Entry().first }, { 1, "one", "two", 0 })
local ages = m.Ages()
ages:set("ash", 40)
eq({ ages:get "ash", ages:has_key "elm", ages:size() }, { 40, false, 1 })
ages:del "ash"
fails(function() ages:get "ash" end, "key not found")

local queue = m.Queue(2, 7)
queue:push_front(1)
eq({ queue:size(), queue:front(), queue:getitem(-1), queue:getslice(0, 2):size() }, { 3, 1, 7, 2 })
