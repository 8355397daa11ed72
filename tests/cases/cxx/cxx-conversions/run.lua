-- Implicit conversions: one step, after every other match, and alive while anything points into them.
local expect, m, T = require "expect", require "lib", require("rhost").type
local eq, fails = expect.eq, expect.fails

eq(m.join({ "a\0b", ("c"):rep(40) }, "-"), "a\0b-" .. ("c"):rep(40) .. "-")
eq({ m.take(3), m.cents(4), m.cents { 1, 2 }, m.or_zero(5), m.or_zero(nil) }, { 3, 4, 3, 5, 0 })
eq({ m.kind(1), m.kind { 1 }, m.kinds { "a" }, m.kinds { m.Slice "a" } }, { "double", "amount", "strings", "slices" })
local order = m.Order { price = 6 }
eq(m.cents(order.price), 6)
order.price = 7
eq(m.cents(order.price), 7)

fails(function() m.take(-1) end, "negative")
fails(function() m.join({}, nil) end, "expected Slice, got nil")
fails(function() m.change(1) end, "expected Amount &")
fails(function() m.wrap "two steps" end, "expected Wrapped")
fails(function() m.ping { 1 } end, "Ping")
m.wrap(m.Text "one step")

-- A list is a constructor's arguments, unless that is explicit.
eq({ m.width { "abc", 2 }, m.width {} }, { 6, -1 })
fails(function() m.width { 1, 2, 3 } end, "Label")
fails(function() m.width { "abc", 2, times = 1 } end, "Label")

local amount = m.Amount(250)
eq({ m.half(amount), m.length(amount), T "long"(amount), T "std::string"(amount), T "bool"(amount) }, { 125, 4, 250, "250c", true })
fails(function() m.negate(amount) end, "expected a boolean")

expect.gc()
local view, same = m.view(("v"):rep(40)), m.same(("s"):rep(40))
expect.gc()
eq({ view:copy(), same.chars, m.Text.live() }, { ("v"):rep(40), ("s"):rep(40), 2 })
view, same = nil, nil -- luacheck: ignore 311
expect.gc()
eq(m.Text.live(), 0)
