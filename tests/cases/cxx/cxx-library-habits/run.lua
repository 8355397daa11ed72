-- What real libraries do in their headers.
local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails

eq(m.Symbol { 1 } + m.Symbol { 2 }, 3)
eq(rhost.totable(m.Tags()), { year = 1999 })
eq({ m.match():str(), m.match():value() }, { "found", 3 })
eq(m.first { 255, 0 }, 255)
fails(function() m.first { 256 } end, "outside 0 to 255")
fails(function() return m['operator""_km'] end, "literals")

local bytes = { 1 }
m.pad(bytes)
eq(bytes, { 1, 9, 9 })

-- It deletes itself, so Lua must not.
do
  local counted = m.Counted()
  counted:hold()
  counted:drop()
end
expect.gc()

local function stderr_of(code)
  return io.popen(("%s run --bind libcase.so --iface lib.hpp -e %q 2>&1"):format(os.getenv "RHOST", code)):read "a"
end
assert(stderr_of "lib.days(1)":find "takes 1 as a Special")
eq(stderr_of "lib.days(lib.Always)", "")
