local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails

local pair, list = rhost.array("int", 2), { 9, 9, 9 }
m.fill(2, pair)
m.fill(2, list)
eq({ rhost.totable(pair), list, m.third(list), m.last_byte("ab", 3) }, { { 0, 1 }, { 0, 1, 9 }, 9, 0 })
fails(function() m.fill(3, pair) end, "fill", "room for 2 elements", "count says 3")
fails(function() m.fill(4, list) end, "room for 3 elements")
fails(function() m.third(nil) end, "not NULL")
fails(function() m.last_byte("ab", 4) end, "room for 3 elements")
m.wipe(pair, 8)
fails(function() m.wipe(pair, 9) end, "room for 8 elements", "size says 9")

local raw = rhost.bind { source = "%module raw\n%include <cdata.i>" }
eq(raw.cdata("abc", 2), "ab")
fails(function() raw.cdata("abc", 4) end, "out of bounds")
fails(function() rhost.bind { iface = "cxx.h" } end, "string", "needs --c++")

local first, last = m.Link(), m.Link { id = 3 }
first.next = m.Link { next = last }
fails(function() m.visit_third(first, function() rhost.free(last) end) end, "a running call", "leads to it")
fails(function() m.visit_third(first, function() return "x" end) end, "visit_third: bad result from a callback")
eq(m.visit_third(first, function() return 1 end), 4)
rhost.free(last)
eq(rhost.state(last), "released")
