local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
local rhost = require "rhost"
local thing = m.Thing()
eq(m.during(m.Special(), function() end), 3)
assert(rawequal(m.same(thing), thing))
fails(function() m.during(thing, function() rhost.free(thing) end) end, "cannot be released")
m.take(thing)
eq(rhost.state(thing), "released")
fails(function() m.during(thing, function() end) end, "released")
expect.gc()
eq(m.Thing.alive, 0)
fails(function() m.take(m.lent()) end, "not ours")
eq(rhost.totable(m.wrapped { first = 1, second = 10 }), { first = 2, second = 11 })
fails(function() m.wrapped { first = "x" } end, "#1", ".first")
m.title = "xtitle"
eq({ m.rest "xword", m.title, m.sum(1), m.sum(1, 2), m.sum(1, 2, 3) }, { "word", "title", 321, 303, 6 })
fails(m.swallowed, "without a result")
