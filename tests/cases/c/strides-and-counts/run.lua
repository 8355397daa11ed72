-- Two values that C's conventions would get wrong: an array that is upcast, and bytes that have a count.
local expect, rhost = require "expect", require "rhost"

local wide = rhost.array("Wide", { { { 1 }, 100 }, { { 2 }, 100 } })
for _ = 1, 3 do
  expect.eq(case.sum(wide[2], 1), 2)
  expect.fails(function() return case.sum(wide, 2) end, "another size")
end
expect.eq(case.sum(rhost.array("Wide", { { { 5 }, 100 } }), 1), 5)
expect.eq(case.sum(rhost.array("Same", { { { 1 } }, { { 2 } } }), 2), 3)

local function warnings(code)
  local script = assert(io.open("inner.lua", "w"))
  script:write("local rhost = require 'rhost'; ", code):close()
  local child = assert(io.popen('"$RHOST" run inner.lua --iface case.h 2>&1'))
  return child:read "a"
end
assert(warnings [[local _ = case.Blob { "a\0bc", 4 }.data]]:find("%field(data, length=len) Blob;", 1, true))
assert(warnings [[for _, text in ipairs { "abcd", "a\0bc" } do local _ = case.Blob { text, 4 }.data end]]:find "%%field")
assert(warnings [[rhost.totable(case.Entry { "abcd", 0, 2 })]]:find("%field(key, length=keyLength) Entry;", 1, true))
expect.eq(warnings [[
  rhost.totable(case.Blob { "abc", 3 }); rhost.totable(case.Blob { "abc", 4 }); rhost.totable(case.Blob { "abc", 0 })
  rhost.totable(case.Ship { "Pequod", 30, nil, 64 }); rhost.totable(case.Blob { nil, 3 })
]], "")
