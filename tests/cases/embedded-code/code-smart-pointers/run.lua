local expect, m, rhost = require "expect", require "pointers", require "rhost"
local eq, fails = expect.eq, expect.fails

local pointer = m.make()
local spot = pointer:get()
eq({ pointer.x, spot.x }, { 42, 42 })
rhost.free(pointer)
eq(m.deleted, 1)
fails(function() return spot.x end, "released")

local numbers = m.numbers()
eq(rhost.view(numbers:get(), 2)[2], 5)
fails(function() return numbers[1] end, "length is unknown", "rhost.view")
