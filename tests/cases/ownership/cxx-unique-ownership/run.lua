local expect, m, rhost = require "expect", require "m", require "rhost"
local eq, fails = expect.eq, expect.fails
do
  local listed, delivered = m.parts()[1], nil
  m.deliver(function(part) delivered = part end)
  eq({ rhost.state(listed), listed.id, rhost.state(delivered), delivered.id, m.Part.alive }, { "owned", 2, "owned", 3, 2 })
  rhost.free(delivered)

  local machine = m.Machine()
  local first = machine.part
  machine.part = m.part(4)
  fails(function() return first.id end, "an assignment to its unique_ptr")
  local second = machine.part
  rhost.free(machine)
  fails(function() return second.id end, "rhost.free")
  eq({ m.Node():uses(), m.Row()[4], m.Row().missing }, { 2, 8 })
end
expect.gc()
eq({ m.Part.alive, m.count_set { true, false, true }, m.size_of "a\0b", m.kind { 1 }, m.kind { 1.0 } }, { 0, 2, 3, "integers", "floats" })
