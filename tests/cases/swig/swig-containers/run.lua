-- std_set.i, std_unordered_set.i, std_unordered_map.i and std_function.i.
local expect, m = require "expect", require "m"
local primes = m.primes()
expect.eq({ primes:size(), primes:insert(7), primes:insert(7), primes:has_key(4) }, { 3, true, false, false })

local words = m.Words()
words:insert "oak"
expect.eq({ words:count "oak", words:erase "oak", words:empty() }, { 1, 1, true })

local stock = m.Stock()
stock:set("nails", 40)
stock:set("planks", 2)
expect.eq({ stock:get "nails", m.total(stock) }, { 40, 42 })
expect.fails(function() stock:get "glue" end, "key not found")

expect.eq({ m.above(3):call(4), m.above(3):call(3) }, { true, false })
