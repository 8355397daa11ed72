local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.pick(), m.pick(1), m.pick(true), m.pick "a", m.pick(1, 2) }, { "none", "int", "bool", "text", "two" })
eq({ m.pick(m.Base()), m.pick(m.Derived()), m.pick(m.Box()), m.pick_short(1) }, { "base", "derived", "void", "short" })
fails(function() m.pick(1, 2, 3) end, "pick")
local box = m.Box(4)
eq({ box:get(), box:peek(), m.Box.sum(1), m.Box.sum(1, 2), box:scaled(), box:scaled(2) }, { 4, -4, 1, 3, 24, 8 })
eq({ m.defaults(), m.defaults(2, m.RED), m.defaults(2, m.RED, box, 0) }, { 1131, 2032, 2004 })
eq({ m.joined(), m.joined "x", m.joined("x", "y", "?"), m.compact(), m.compact(1, 1, m.Base()) }, { "abb!", "xbb!", "xy?", 8, 2 })
