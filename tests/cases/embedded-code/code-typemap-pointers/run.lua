local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
do
  local node = m.make(5)
  eq({ node.value, m.value_of(node), m.as_table(node), node.value }, { 5, 5, { value = 6 }, 5 })
end
fails(function() m.value_of(m.Other()) end, "value_of", "Node *", "Other *")
fails(function() m.value_of(nil) end, "value_of")
fails(function() m.value_of(3) end, "got 'number'")
expect.gc()
eq(m.freed, 1)
m.keep(m.make(6))
expect.gc()
eq(m.freed, 1)
