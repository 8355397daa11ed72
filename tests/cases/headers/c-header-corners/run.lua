local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails

eq({ m.magnitude(-2), m.level, m.unprototyped(1, 0.5) }, { 2, 3, 6 })
local grid = rhost.new("int[2][2]", { { 1, 2 }, { 3, 4 } })
eq({ m.corner(2, grid), m.row_end(2, grid) }, { 4, 2 })

local info = rhost.new("struct stat", { st_mtime = 5 })
eq({ info.st_mtime, info.st_mtim.tv_sec, m.modified(info), m.modified(rhost.totable(info)) }, { 5, 5, 5, 5 })
eq(#rhost.new("struct in6_addr").s6_addr, 16)
local action = rhost.new "struct sigaction"
action.sa_handler = m.SIG_IGN
eq(rhost.address(action.sa_handler), 1)

local text = rhost.array("char", 16)
m.sprintf(text, "%d", 7)
eq(rhost.string(text), "7")
fails(function() m.sprintf(text, "%s", 5) end, "expected a string for %s")
fails(function() m.printf("%s", 5) end, "expected a string for %s")
fails(function() m.fprintf(m.stdout, "%s", 5) end, "expected a string for %s")

local block = rhost.array("int", 4)
local larger = m.realloc(block, 64)
eq(rhost.state(block), "released")
m.free(larger)
fails(function() m.free(larger) end, "released")
m.free(nil)

if m.Hooks then
  fails(function() return m.hooks.direct(1, 2) end, "ms_abi")
  fails(function() return m.hooks.named(1, 2) end, "ms_abi")
  fails(function() return m.call(function() return 0 end) end, "ms_abi")
  eq(m.call(m.hooks.direct), 12)
end
