-- Instances that only the script names.
local expect, rhost, m = require "expect", require "rhost", require "lib"
local eq, T = expect.eq, rhost.type
do
  local Text = T "Box<std::string>"
  local joined = Text "a" + Text "b"
  eq({ joined.held, tostring(joined), Text.width() }, { "ab", "[ab]", 32 })
  expect.fails(function() joined:negated() end, "negated", "operator-")
  eq(joined:nest().held.held, "ab")
  eq(m.Box(2.5):negated(), -2.5)
  eq({ rhost.sizeof(Text), tostring(Text), Text == T "Box< std::string >" }, { 32, "Box<std::string>", true })
end
expect.gc()
eq(m.count_alive(), 0)
eq(m.measure(1.5), 8)
local Only = T "Only<int>"
eq(m.take(Only(), Only()), 6)
