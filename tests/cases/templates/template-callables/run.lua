-- A Lua function as a template's callable.
local expect, m = require "expect", require "lib"
local eq, seen = expect.eq, nil
eq(m.sum_to(3, function(n) return n * n end), 14)
eq(m.sorted({ "fig", "a", "pear" }, function(a, b) return #a > #b end), { "pear", "fig", "a" })
m.visit(function(item, name) seen = { item.weight, name } end)
eq(seen, { 4, "name" })
eq({ m.apply(math.sqrt, 4), m.apply(tostring, 5), m.apply(function() return false end, 6) }, { 2.0, "5", false })
expect.fails(function() m.sum_to(1, function() error "inside" end) end, "inside")
expect.fails(function() m.sum_to(1, function() return {} end) end, "table")
expect.fails(function() m.twice(print) end, "one signature")
expect.fails(function() m.listed(print) end, "rhost.cast")
eq(m.listed(require("rhost").cast("int (*)(int)", function(n) return n + 1 end)), { 2 })
