-- pairs, ipairs, # and [] on a header's own classes.
local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails, totable = expect.eq, expect.fails, rhost.totable

local marks = {}
for position, mark in pairs(m.Marks()) do marks[position] = mark end
expect.gc()
eq({ marks[0].n, marks[1].n, marks[2].n, marks[3] }, { 1, 2, 3 })
fails(function() return #m.Marks() end, "no size()")

-- A key that is also a method's name is read with __getitem.
local ledger = m.Ledger()
ledger.ann, ledger.size = { 1 }, { 2 }
for _, mark in pairs(ledger) do mark.n = 10 * mark.n end
eq({ ledger:size(), #ledger, ledger:__getitem("size").n, totable(ledger).ann.n }, { 2, 2, 20, 10 })

local row, seen = m.Row(), {}
row[0], row[1] = 7, 8
for position, cell in ipairs(row) do seen[position] = cell end
eq({ seen, row[1] }, { { 7, 8 }, 8 })
fails(function() return row[2] end, "out of bounds")
fails(function() row[-1] = 0 end, "out of bounds")
fails(function() row[0] = "seven" end, "expected an integer")

local shelf = m.Shelf()
eq({ shelf:from(0).n, shelf:from(1) == shelf:from(1), shelf:from(0) == shelf:from(1) }, { 7, true, false })

local bag = m.Bag()
bag:push_back(3)
eq({ #bag, bag[0], totable(bag) }, { 1, 3, { 3 } })
eq({ next(totable(m.Transaction { 5 })) }, { "id", 5 })
eq({ m.Grade { 2 } < m.Grade { 1 }, m.Grade { 1 } <= m.Grade { 2 } }, { true, false })

local list, array = { 1, 2 }, rhost.array("int", { 3, 4 })
local of_list, of_array = m.doubled(list), m.doubled(array)
of_array[0] = 5
expect.gc()
eq({ list, totable(of_list), #of_array, totable(array) }, { { 2, 4 }, { 2, 4 }, 2, { 5, 8 } })
