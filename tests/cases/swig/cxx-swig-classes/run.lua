local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
do
  local list = m.List()
  list:grow(); list:grow(4)
  eq({ list:size(), list.length, list.locked, list.limit, m.peek(list) }, { 5, 5, 3, 9, 77 })
  fails(function() list.locked = 1 end)
  eq({ m.List(list).length, m.copy_of(list).length, list.length }, { 5, 6, 5 })
  eq({ m.List.UP, m.List_DOWN, list:flip(m.List.UP), m.List.MOST, m.List_MOST, m.List.RATIO }, { 1, 4, 4, 64, 64, 1.5 })
end
expect.gc()
eq({ m.List.alive(), m.List_alive(), m.List.count, m.List_count }, { 0, 0, 0, 0 })
m.List.count = 3
eq(m.List_count, 3)
fails(function() m.Sealed() end)
fails(function() m.Abstract() end)
fails(function() m.Private() end)
eq({ m.Private.get():id(), m.same(3), m.Plain(m.origin).x }, { 5, 3, 4 })
local holder, either = m.Holder(), m.Either()
holder.inner, holder.link, holder.name, holder.flag = m.origin, m.origin, "abc", 1
m.first(holder).x = 8
either.real = 1
eq({ holder.inner.x, holder.link.x, holder.name, holder.flag, either.number }, { 8, 4, "abc", 1, 0x3f800000 })
eq(swig_type(holder), "Holder *")
assert(swig_equals(holder.link, m.origin))
