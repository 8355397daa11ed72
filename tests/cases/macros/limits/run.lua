-- Past a limit a macro or a type's name is refused by that limit's name, and the others still work.
local expect, rhost = require "expect", require "rhost"

local lines = {
  "#define TWICE0(x) (x)",
  "#define DEEP(x) " .. ("-("):rep(300) .. "x" .. (")"):rep(300),
  "#define LONG(x) x" .. ("+x"):rep(3000),
  "#define TALL(x) x" .. ("+x"):rep(300),
  "#define BRACES " .. ("{"):rep(300) .. "1" .. ("}"):rep(300),
}
for level = 1, 30 do
  lines[#lines + 1] = ("#define TWICE%d(x) (TWICE%d(x) + TWICE%d(x))"):format(level, level - 1, level - 1)
end
local header = assert(io.open("limits.h", "w"))
header:write(table.concat(lines, "\n"), "\n"):close()
local m = rhost.bind { iface = "limits.h" }

expect.fails(function() return m.TWICE30(1) end, "TWICE30", "more than 262144 tokens")
expect.fails(function() return m.DEEP(1) end, "DEEP", "more than 200 levels")
expect.fails(function() return m.BRACES end, "BRACES", "more than 200 levels")
expect.fails(function() return m.LONG(1) end, "LONG", "more than 1000 levels")
expect.fails(function() return m.TALL(1) end, "TALL", "needs the C compiler")
expect.eq(m.TWICE8(1), 256)
expect.fails(function() return rhost.sizeof(("Box<"):rep(300) .. "int" .. (">"):rep(300)) end, "more than 200 levels")
