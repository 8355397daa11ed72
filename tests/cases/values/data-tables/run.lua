local expect, m, rhost = require "expect", require "tables", require "rhost"
local eq, fails = expect.eq, expect.fails

-- In and out, for each kind of element.
eq({ m.joined_length { "ab", "cde" }, m.joined_length {}, m.weekdays() }, { 5, 0, { "mon", "tue" } })
eq(m.joined_length(rhost.array("const char *", { "four" })), 4)
eq({ m.count_true { true, false, true }, m.count_true {}, m.count_true(nil) }, { 2, 0, 0 })
eq({ m.produce(8) }, { 3, "a\0b" })
eq({ m.produce(1) }, { -1, "" })
eq(m.total_length { { { 1, 0 }, { 4, 0 } }, { to = { x = 2 } }, m.Line { to = m.Point { 5 } } }, 10)
eq(m.locate().y, 4)

-- A table for a pointer is one struct or a list of them, even where the struct starts with another.
eq({ m.line_length { { 1, 0 }, { 4, 0 } }, m.line_length { { { 1, 0 }, { 6, 0 } } }, m.line_length { { to = { 2 } } } }, { 3, 5, 2 })
eq(m.line_length { m.Point { 1 }, m.Point { 3 } }, 2)

-- Changes are written back in place, in the form that the script used.
local named, positional, handle = { x = 1 }, { 1, 2 }, m.Point { 7, 7 }
m.shift({ named, positional, handle }, 3)
eq({ named, positional, handle.x }, { { x = 2, y = 0 }, { 2, 2 }, 8 })
local line = {}
m.stretch(line)
eq(line, { from = { x = 0, y = 0 }, to = { x = 10, y = 0 } })
local second = { value = 2, name = "second" }
local first = { value = 1, next = second }
eq(m.chain_sum(first), 3)
eq({ first.value, second.value, rawequal(first.next, second), second.name }, { 2, 3, true, "second" })
local names = { "left", "right" }
m.swap_names(names)
eq(names, { "right", "left" })
local copy = m.identity { 5, 6 }
m.identity { 0, 0 }
eq({ copy.x, rhost.state(copy) }, { 5, "owned" })

-- Proxies.
local function proxy(length, get) return setmetatable({}, { __len = function() return length end, __index = get }) end
eq(m.count_true(proxy(1000, function(_, i) return i % 2 == 0 end)), 500)
eq(m.joined_length(proxy(3, function(_, i) expect.gc(); return ("x"):rep(50 * i) end)), 300)
eq(m.line_length(setmetatable({}, { __index = { to = { x = 9 } } })), 9)
local thrown = {}
eq(select(2, pcall(m.count_true, proxy(5000, function(_, i) return i < 4000 or error(thrown) end))) == thrown, true)

-- Each mistake gives its path, and frees the temporaries made so far.
fails(function() m.total_length { {}, { to = { y = "far" } } } end, "run.lua:", "total_length", "lines", "[2].to.y", "integer", '"far"')
fails(function() m.total_length { { too = {} } } end, "[1]", "no field 'too'", "did you mean 'to'")
fails(function() m.shift({ 1, 2, 3 }, 1) end, "2 fields", "[3]")
fails(function() m.shift({ 1, x = 2 }, 1) end, "both by name")
fails(function() m.count_true { true, nil, true } end, "[2]", "hole")
fails(function() m.count_true { true, [5] = true } end, "[2]", "hole")
fails(function() m.count_true { true, extra = true } end, "extra")
fails(function() m.count_true(proxy(-1)) end, "length", "-1")
fails(function() m.count_true(proxy(1 << 60)) end, "length")
fails(function() m.count_true(rhost.array("int", 2)) end, "int[2]")
fails(function() m.tiny_count(rhost.array("int", 256)) end, "256 elements", "unsigned char")
fails(function() m.produce(-1) end, "negative")
fails(function() m.overstate(2) end, "3 elements", "only 2")
fails(function() m.overstate(1 << 30) end, "too large")
second.next = first
fails(function() m.chain_sum(first) end, ".next.next", "itself")
fails(function() m.Node(first) end, ".next.next", "itself")
local deep
for _ = 1, 1000 do deep = { next = deep } end
fails(function() m.chain_sum(deep) end, "200 deep")

-- A failed assignment changes nothing.
local kept = m.Line { { 1, 2 }, { 3, 4 } }
fails(function() kept.to = { 9, "bad" } end, "Line.to", ".y")
eq(rhost.totable(kept.to), { x = 3, y = 4 })

-- A table stored in a pointer field becomes memory that the holder keeps.
local head = m.Node { value = 1, next = { value = 2, name = "tail" .. 1 } }
expect.gc()
eq({ m.chain_sum(head), head.next.name }, { 3, "tail1" })
