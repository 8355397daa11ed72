-- boost::shared_ptr shares an object between Lua and C++, whichever made it.
local expect, m = require "expect", require "m"
for _, make in ipairs { m.make, m.Lamp } do
  expect.eq(make().watts, 40)
  m.keep(make())
  expect.gc()
  expect.eq(m.lit, 1)
  m.keep(nil)
  expect.gc()
  expect.eq(m.lit, 0)
end
