local expect, m = require "expect", require "lib"
local eq, fails = expect.eq, expect.fails

assert(m.is_as_compiled(m.Options()))
eq({ m.held_size {}, m.score {}, m.score { level = 1 }, m.score { verbose = false } }, { 9, 31, 11, 30 })
fails(m.Ticket, "the initializer of 'number' is not a constant")

eq({ m.join(1), m.join(1, 5), m.join(1, 5, 6) }, { 123, 153, 156 })

eq(m.is_empty(nil), true)
eq(m.apply(function(n) return n + 1 end, function(n) return n * 10 end), 20)

eq(m.Tally(4).count, 4)
fails(function() return m.Marked(4) end, "compil")
