local expect, m = require "expect", require "m"
local eq = expect.eq
eq({ m.started, rawget(_G, "set_by_init"), m.last(), m.label }, { 1, 7, 30, "first" })
eq({ m.bump(), m.counter }, { 6, 6 })
m.counter = 10
eq(m.bump(), 11)
m.RESET()
eq({ m.counter, m.SQUARE(1.5), m.sample(2) }, { 0, 2.25, 2.5 })
eq({ m.COMPUTED, m.PAGE, m.apply(m.ADD, 2, 3), m.first_of(4) }, { 42, 24, 5, 4 })
eq({ m.next_ticket(), m.next_ticket() }, { 1, 2 })
