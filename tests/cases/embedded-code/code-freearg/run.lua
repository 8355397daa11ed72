local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
local function same(value) return value end
eq({ m.use(0, 0, 4, { value = 1 }, same), m.live }, { 5, 0 })
fails(function() m.use(0, 0, "x", {}, same) end, "use", "number expected")
fails(function() m.use(0, 0, 1, {}, same) end, "one")
fails(function() m.use(0, 0, 2, {}, same) end, "two")
eq({ m.use(0, 0, 3, {}, same) }, {})
local thrown = {}
local _, caught = pcall(m.use, 0, 0, 4, setmetatable({}, { __index = function() error(thrown) end }), same)
assert(caught == thrown)
fails(function() m.use(0, 0, 4, {}, function() error "in the callback" end) end, "in the callback")
fails(function() m.use(0, 0, 4, {}, "no function") end, "visit")
fails(function() m.after("no count", {}) end, "count")
eq(coroutine.wrap(m.use)(0, 0, 4, { value = 2 }, same), 6)
eq(m.live, 0)
