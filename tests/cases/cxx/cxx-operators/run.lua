local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails
local six, three = m.Bits(6), m.Bits(3)

eq({ (six & three).x, (six | three).x, (six ~ three).x, (~six).x, (six << 1).x, (six >> 1).x }, { 2, 7, 5, -7, 12, 3 })
eq({ (six + three).x, six == m.Bits(6), six == three, three < six }, { 9, true, false, true })
eq({ (six * 2).x, (2 * six).x, (six * three).x, (10 - six).x, "n" + six }, { 12, 206, 18, 4, "n6" })

local _, complaint = pcall(function() return six ~ "text" end)
assert(not complaint:find "candidates", "an operator that is declared twice is one function")

local wide = m.Wide(2)
eq({ (wide * 4).x, (4 * wide).x, "A" * wide, wide + "A", (wide + six).x }, { 8, 402, 67, 65, 8 })

local row = m.Row { cells = { 7, 8, 9 } }
eq({ six[0], six[1], row[2], m.Table()[0] }, { false, true, 9, 2 })
eq(rhost.array("Row", { { cells = { 1, 2, 3 } } })[1][1], 2)
fails(function() return row << 1 end, "no operator __shl")
fails(function() return row >> 1 end, "no operator __shr")
eq(row == m.Row(), false)
fails(function() row[1] = m.Row() end, "no __setitem")

local low, high = m.Rank { 1 }, m.Rank { 2 }
eq({ low == high, low == m.Rank { 1 }, high < low, low < high }, { false, true, false, true })
fails(function() return low <= high end, "__le gave", "Bits")

local settings = m.Settings()
eq({ settings.A, settings.added, m.Link({ 4 }):next().id }, { 65, 0, 4 })
