local expect, m = require "expect", require "m"
local eq = expect.eq
local bag = m.Bag(3, 2)
eq({ bag.total, bag:twice(), bag:fourfold(), m.Bag.room(), m.Bag(2).total }, { 6, 6, 12, 8, 2 })
bag.first, bag[2] = 5, 9
eq({ bag.first, bag[0], bag[2], bag:last(), bag(10), tostring(bag) }, { 5, 5, 9, 9, 30, "a bag" })
eq((bag + m.Bag(1)).size, 4)
expect.gc()
eq({ m.alive, bag.size }, { 1, 3 })
