local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails

-- Enums, booleans, characters and numbers.
eq({ m.next_colour(m.RED), m.next_colour "GREEN" }, { 2, 3 })
fails(function() m.next_colour "GREN" end, "next_colour", "Colour", "did you mean 'GREEN'")
eq({ rhost.enum("Colour", "BLUE"), rhost.enum("Colour", 2), rhost.enum("Colour", 3) }, { 7, "GREEN" })
eq({ m.flip(true), m.after "a", m.after "\xfe" }, { false, "b", "\xff" })
fails(function() m.flip(1) end, "expected a boolean, got number 1")
fails(function() m.after "ab" end, "one byte")
fails(function() m.narrow(1e300) end, "float", "1e300")
fails(function() m.narrow "1" end, "expected a number, got string")
eq({ m.narrow(math.huge), m.halve(-2), m.halve(2.0 ^ 63) }, { math.huge, math.maxinteger, 1 << 62 })
fails(function() m.halve(2.0 ^ 64) end, "halve")
fails(function() m.halve(0 / 0) end, "halve")

-- Complex, wide and extended types.
eq({ m.square { 1, 2 }, m.twice(1.5), m.conjugate { re = 1, im = 2 } }, { { re = -3, im = 4 }, { re = 3, im = 0 }, { re = 1, im = -2 } })
fails(function() m.square { real = 1 } end, "real")
eq({ m.wide_length "naïve", m.wide_greeting() }, { 5, "grüß 🌍" })
fails(function() m.wide_length "\xff" end, "UTF-8")
eq(rhost.totable(m.Exotic { wide = -5, precise = 0.25, z = { 1, 2 } }), { wide = -5, precise = 0.25, z = { re = 1, im = 2 } })
eq({ rhost.address(m.Line()) % 64, rhost.alignof "Line" }, { 0, 64 })

-- A flexible member is as long as its table was.
local packet = m.Packet { count = 3, items = { 10, 20, 30 } }
eq({ m.packet_sum(packet), #packet.items, #m.Packet().items }, { 60, 3, 0 })
fails(function() packet.items[4] = 1 end, "out of bounds")
fails(function() m.packet_sum { count = 1, items = { 1 } } end, ".items", "at most 0")

-- Strings in structs are copied, and stay for as long as the struct.
local label = m.Label { name = ("n"):rep(50), title = "äöü", tag = "abcd" }
label.note = "jotted " .. #label.name
expect.gc()
eq({ #label.name, label.note, label.title, rhost.totable(label.tag) }, { 50, "jotted 50", "äöü", { 97, 98, 99, 100 } })
fails(function() label.title = "four" end, "Label.title", "at most 3")
eq(label.title, "äöü")
eq(label.missing, nil)
eq(type(rhost.totable(m.Either { number = 5 }).text), "userdata")

-- Globals.
eq({ m.limit, m.grid[2][3], #m.grid, m.motto, m.greeting, m.label.name }, { 3, 6, 2, "steady", "hello", "global" })
m.grid[1] = { 7, 8, 9 }
m.motto, m.greeting = "go", "welcome" .. m.limit
expect.gc()
eq({ rhost.totable(m.grid), m.motto, m.greeting }, { { { 7, 8, 9 }, { 4, 5, 6 } }, "go", "welcome3" })
fails(function() m.limit = 1 end, "limit", "read-only")
fails(function() rhost.free(m.label) end, "global")

-- Const.
fails(function() m.const_label().name = "x" end, "const Label *")
fails(function() m.const_label().tag[1] = 1 end, "const")
fails(function() m.touch_label(m.const_label()) end, "touch_label", "const")
m.touch_label(rhost.cast("Label *", m.const_label()))
eq(m.label.tag[1], 1)

-- Pointers.
eq({ m.first_byte "A", m.first_byte(rhost.array("char", "B")), m.same(nil) }, { 65, 66 })
assert(rawequal(m.same(label), label))
fails(function() m.same "text" end, "void *", "string")
fails(function() m.touch_label(io.stdout) end, "Label *", "userdata")
eq(m.pair_sum { 1, 2 }, 3)
fails(function() m.pair_sum { 1 } end, "at least 2")
fails(function() m.pair_sum(rhost.array("int", 1)) end, "at least 2")
fails(function() m.pair_sum(rhost.array("unsigned", 2)) end, "const int *", "unsigned int[2]")
assert(tostring(label):match "^Label %*: 0x%x+$")

-- A function pointer gives back the Lua function that it was given.
local function step(value) return value + 1 end
eq(m.Hook { step = step }.step, step)
fails(function() m.Hook { step = m.flip } end, "int(int)", "flip")

local seen = {}
for name, value in pairs(m) do seen[name] = type(value) end
eq({ seen.flip, seen.Label, seen.BLUE, seen.limit }, { "function", "table", "number", "number" })
