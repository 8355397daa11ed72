local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq(m.caller_line(), 3)
eq({ m.reversed(1, "b", true) }, { true, "b", 1 })
eq({ m.shout("a", 2), #m.shout("long", 1000) }, { "a!a!", 5000 })
fails(function() m.shout {} end, "string expected")
local count = m.counter()
eq({ count(), count() }, { 1, 2 })
eq({ m.token().id, m.token_id(m.token()), m.depth(10) }, { 11, 11, 11 })
fails(function() m.token_id(io.stdout == nil) end, "no token")
