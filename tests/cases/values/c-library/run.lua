local expect, c, rhost = require "expect", require "c", require "rhost"
local eq, fails = expect.eq, expect.fails

-- new and array.
local number = rhost.new("int", 5)
number[1] = number[1] + 1
eq({ number[1], number[2], #number, rhost.typename(number) }, { 6, nil, 1, "int *" })
eq(rhost.totable(rhost.new("short[2][2]", { { 1 }, { 2, 3 } })), { { 1, 0 }, { 2, 3 } })
eq(rhost.totable(rhost.array(c.Point, { { 1, 2 }, { y = 4 } })), { { x = 1, y = 2 }, { x = 0, y = 4 } })
eq(rhost.totable(rhost.array("const char *", { "a", "b" })), { "a", "b" })
eq({ #rhost.array("int", 0), #rhost.new("int[]", 3), rhost.sizeof(rhost.array("double", 3)) }, { 0, 3, 24 })
fails(function() rhost.array("int", -1) end, "rhost.array", "-1")
fails(function() rhost.array("int", 1 << 62) end, "too many")
fails(function() rhost.array("char", 1 << 50) end, "not enough memory")
fails(function() rhost.new "Piont" end, "did you mean 'Point'")
fails(function() rhost.new "int (" end, "not a C type")
fails(function() rhost.new "void" end, "void")
fails(function() rhost.new("const int", 1)[1] = 2 end, "const")

-- Arrays work with Lua's own functions.
local list = rhost.array("int", { 3, 1, 2 })
table.sort(list)
eq({ table.unpack(list) }, { 1, 2, 3 })
fails(function() return list[5] end, "index 5", "1 to 3")
fails(function() return list.first end, "integers")

-- view and cast stay inside their owner.
local tail = rhost.view(rhost.cast("unsigned char *", list), 5)
eq({ rhost.totable(tail), #rhost.cast("short *", list) }, { { 1, 0, 0, 0, 2 }, 6 })
fails(function() rhost.view(list, 4) end, "16 bytes", "12")
fails(function() rhost.cast("double *", number) end, "out of bounds")
eq(rhost.cast(c.Point, list).y, 2)
eq({ rhost.cast("uintptr_t", list), rhost.cast("double", 1), rhost.cast("char", "a") }, { rhost.address(list), 1.0, 97 })
assert(rhost.cast("int *", rhost.address(list)) == list)
eq(rhost.cast("int *", 0), nil)
fails(function() rhost.cast("uint8_t", 256) end, "256")
eq({ rhost.cast("int (*)(int)", c.abs)(-3), rhost.cast("int (*)(int)", function(v) return v * 2 end)(4) }, { 3, 8 })
rhost.free(list)
fails(function() return tail[1] end, "released by rhost.free")

-- Introspection.
eq({ rhost.sizeof "Mark", rhost.alignof(c.Mark), rhost.offsetof("Mark", "at.y"), rhost.sizeof "uint64_t" }, { 12, 4, 8, 8 })
fails(function() rhost.offsetof("Mark", "tga") end, "did you mean 'tag'")
eq({ rhost.typename(c.Mark().at), rhost.typename(c.Mark), rhost.typename(1), swig_type(c.Point()) }, { "Point *", "Mark", "number", "Point *" })
assert(rhost.help(c.snprintf):find("Writes formatted text.", 1, true))
eq(rhost.help "c.snprintf", rhost.help(c.snprintf))

-- Variable arguments.
local text = rhost.array("char", 80)
c.snprintf(text, #text, "%d %lld %.1f %s %c %.2Lf %*d", -1, 1 << 40, 2.5, "s", rhost.cast("char", "x"), rhost.cast("long double", 0.25), 3, 7)
eq(rhost.string(text), "-1 1099511627776 2.5 s x 0.25   7")
eq({ rhost.string(text, 2), c.sscanf("42", "%d", number), number[1] }, { "-1", 1, 42 })
fails(function() rhost.string(text, 81) end, "out of bounds")
fails(function() c.snprintf(text, #text, "%s", 1) end, "snprintf", "#4", "a string for %s")
fails(function() c.snprintf(text, #text, "%f", 1) end, "a float")
fails(function() c.snprintf(text, #text, "%d %d", 1) end, "no argument for %d")
fails(function() c.snprintf(text, #text, "", {}) end, "#4", "table")
fails(function() c.snprintf(text) end, "at least 3")

-- A pointer into a temporary or a string comes back as a copy, and one into an owned object as a part of it.
local found = c.memchr("key=" .. #text, ("="):byte(), 6)
expect.gc()
eq(rhost.string(found), "=80")
local rest = { "" }
eq({ c.strtol("12px", rest, 10), rest }, { 12, { "px" } })
local inside = c.memchr(rhost.array("char", "abc"), ("b"):byte(), 3)
expect.gc()
eq({ rhost.string(inside), rhost.state(inside) }, { "bc", "borrowed" })

-- own takes any destructor.
local freed = 0
do
  local block <close> = rhost.own(rhost.cast("int *", c.malloc(4)), function(pointer) freed = freed + 1; c.free(pointer) end)
  eq(rhost.state(block), "owned")
end
expect.gc()
eq(freed, 1)
rhost.free(rhost.own(c.malloc(1)))

-- MessagePack.
local value = { 1, -2.5, "text", "\xff", true, { nested = { [7] = false } }, {} }
eq(rhost.unpack(rhost.pack(value)), value)
eq(rhost.pack { b = 1, a = { 2 } }, "\x82\xa1a\x91\x02\xa1b\x01")
eq(rhost.unpack(rhost.pack { c.Mark { "m", { 1, 2 } } }), { { tag = "m", at = { x = 1, y = 2 } } })
local cycle = {}
cycle.again = cycle
fails(function() rhost.pack(cycle) end, ".again", "itself")
fails(function() rhost.pack { print } end, "[1]", "function")
fails(function() rhost.unpack "\x92\x01" end, "not whole")
fails(function() rhost.unpack "\x01\x01" end, "follow")
fails(function() rhost.unpack(("\x91"):rep(100000)) end, "rhost.unpack")
