local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
do
  local item, owner = m.Item(), m.Owner()
  local copy, made = item:clone(), m.create()
  owner:adopt(m.Item())
  m.destroy(m.Item())
  expect.gc()
  eq({ m.Item.alive, swig_type(copy), swig_type(made), swig_equals(item:same(), item) }, { 4, "Item *", "Item *", true })
end
expect.gc()
eq({ m.Item.alive, m.label(), m.make_only(3).id }, { 0, "new", 3 })
local only = m.Only(7)
eq(m.take_only(only), 7)
fails(function() m.take_only(only) end)
eq({ m.Special().count, m.Factory.counted().count }, { 1, 1 })
expect.gc()
eq({ m.Counted.gone, m.total(2, 3, 4), m.total(1, 5), m.Texts.longest(0, "abc") }, { 2, 7, 5, 3 })
