local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails

local sealed = m.sealed_dial()
m.dial():turn()
for _, dial in ipairs { sealed, m.sealed_dial(), m.sealed_copy() } do
  eq({ dial.level, rhost.state(dial) }, { 1, "owned" })
  fails(function() dial.level = 5 end, "const Dial")
  fails(function() dial:turn() end, "const")
  fails(function() m.turn_shared(dial) end, "const")
end
local copy = m.sealed_copy()
eq({ m.read_shared(sealed), m.read_unique(copy), rhost.state(copy) }, { 1, 1, "released" })
rhost.free(m.sealed_copy())

local made = rhost.new("int", 3)
eq({ m.boxed(2)[1], m.unboxed(m.boxed(4)), m.unboxed(made), rhost.state(made) }, { 2, 4, 3, "released" })
eq(m.gauge().reading[1], 1.5)
