local expect, m, rhost = require "expect", require "life", require "rhost"
local eq, fails, gc = expect.eq, expect.fails, expect.gc

-- Errors say what released the object.
local box = m.box_new(1)
eq(rhost.live(), 1)
do local _ <close> = box end
fails(function() return box.id end, "Box.id", "<close>")
fails(function() rhost.free(box) end, "released")
eq({ m.events(), rhost.live() }, { "B", 0 })

-- Nothing is released under a running call.
box = m.box_new(2)
local lid = m.lid_new(box)
m.box_visit(box, function()
  fails(function() rhost.free(box) end, "running")
  fails(function() m.box_free(box) end, "box_free", "running")
end)
eq(box.id, 3)
rhost.free(box)
eq({ m.events(), rhost.state(lid) }, { "LB", "released" })

-- What C keeps outlives its keeper's destructor, even when it refers back to the keeper.
local farewell
do
  local watched = m.box_new(7)
  m.box_watch(watched, function(id) farewell = id; return watched end)
  m.box_name(watched, ("name"):rep(20))
  gc()
  eq(#m.box_label(watched), 80)
end
gc()
eq({ farewell, m.events() }, { 7, "B" })
box = m.box_new(1)
local pinned = m.Item()
m.box_pin(box, pinned)
fails(function() rhost.free(pinned) end, "keeps it")
rhost.free(box)
rhost.free(pinned)

-- A scoped callback is collected.
local weak = setmetatable({}, { __mode = "k" })
do
  local function visit() return weak end
  weak[visit] = true
  m.box_visit(m.box_new(1), visit)
end
gc()
eq({ next(weak), m.events() }, { nil, "BB" })

-- A plain holder keeps its target; one with a destructor takes it.
local plain, item = m.Plain(), m.Item { 5 }
plain.held = item
eq({ rhost.state(item), rawequal(plain.held, item) }, { "owned", true })
rhost.free(item)
fails(function() return plain.held.id end, "released by rhost.free")
plain.held = nil
eq(plain.held, nil)
box, item = m.box_new(1), m.Item { 6 }
box.content = item
eq({ rhost.state(item), box.content.id }, { "borrowed", 6 })
rhost.free(box)
fails(function() return item.id end, "released")
eq(m.events(), "B")

-- A copied struct keeps what the original pointed to, and a global keeps its target until it changes.
local copies = rhost.array("Plain", 1)
copies[1] = m.Plain { held = m.Item { 8 } }
m.current = m.Item { 9 }
gc()
eq({ copies[1].held.id, m.current.id }, { 8, 9 })
local before = rhost.live()
m.current, copies[1] = nil, {}
gc()
eq(rhost.live(), before - 2)

-- C can take only a whole object, and only once.
item = m.Item()
fails(function() m.eat_two(item, item) end, "twice")
fails(function() m.eat_two(item, plain.first) end, "part of another")
fails(function() m.eat_two(item, "wrong") end, "second")
eq(rhost.state(item), "owned")
m.eat_two(item, { id = 1 })
local gift = m.Item { 3 }
m.receive(gift)
eq({ rhost.state(gift), gift.id }, { "borrowed", 3 })
fails(function() rhost.free(gift) end, "borrowed")

-- An opaque type uses its sole %delobject. A borrowed handle is released for all who have it.
m.blind_new()
gc()
local one, other = m.blind_static(), m.blind_static()
m.blind_free(one)
fails(function() m.blind_free(other) end, "released by blind_free")
eq(m.events(), "DD")
local orphan = m.orphan_new()
fails(function() rhost.free(orphan) end, "no known destructor")
rhost.disown(orphan)

-- C may return an object that the collector has given up but not yet destroyed.
local revived
do
  local doomed = m.box_new(11)
  setmetatable({}, { __gc = function() revived = m.box_last() end })
  assert(doomed)
end
gc()
eq({ revived.id, rhost.state(revived), m.events() }, { 11, "owned", "" })

-- At the bottom of the C stack Lua cannot call finalizers. The objects wait for a later collection.
local function collect_at_every_depth()
  m.blind_new()
  collectgarbage()
  m.events()
  pcall(collect_at_every_depth)
end
gc()
before = rhost.live()
collect_at_every_depth()
gc()
m.events()
eq(rhost.live(), before)

-- At closing, dependents go first, objects made by finalizers go too, and the library goes last.
package.loaded.survivors = { m.lid_new(revived), setmetatable({}, { __gc = function() m.blind_new() end }) }
