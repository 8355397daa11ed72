-- Random steps, from fixed seeds. Whatever the script does, each thing is destroyed once and never touched after.
local expect, m, rhost = require "expect", require "tally", require "rhost"
local things, parts, shelves, born = {}, {}, {}, setmetatable({}, { __mode = "k" })
local function slot() return math.random(12) end
local function note(thing) born[thing] = m.made; return thing end
local function with(list, action) local item = list[slot()]; if item then action(item) end end

local steps = {
  function() things[slot()] = note(m.thing_new()) end,
  function() things[slot()] = note(m.thing_new()) end,
  function() with(things, function(parent) things[slot()] = note(m.thing_child(parent)) end) end,
  function() with(things, function(thing) things[slot()] = m.thing_same(thing) end) end,
  function() with(things, function(thing) things[slot()] = rhost.cast("Thing *", rhost.cast("void *", thing)) end) end,
  function() with(things, function(thing) parts[slot()] = thing.part end) end,
  function() with(things, function(thing) parts[slot()] = m.thing_part(thing) end) end,
  function() with(things, function(thing) parts[slot()] = rhost.view(thing, 1)[1].part end) end,
  function() shelves[slot()] = m.Shelf() end,
  function() with(shelves, function(shelf) shelf.things[math.random(3)] = things[slot()] end) end,
  function() with(shelves, function(shelf) things[slot()] = shelf.things[math.random(3)] end) end,
  function() with(shelves, function(shelf) shelves[slot()] = m.Shelf(shelf) end) end,
  function() m.favourite = things[slot()] end,
  function()
    -- Only younger things keep older ones: in a cycle, one would have to go first.
    local keeper, kept = things[slot()], things[slot()]
    if born[keeper] and born[kept] and born[keeper] > born[kept] then m.thing_keep(keeper, kept) end
  end,
  function() with(things, m.thing_eat) end,
  function() with(things, m.thing_free) end,
  function() with(things, rhost.free) end,
  function() with(shelves, rhost.free) end,
  function() with(things, function(thing) local _ <close> = thing end) end,
  function() with(things, function(thing) rhost.own(rhost.disown(thing)) end) end,
  function() things[slot()], parts[slot()], shelves[slot()] = nil, nil, nil end,
  function() with(things, m.thing_touch) end,
  function() with(parts, m.part_touch) end,
  function() with(parts, function(part) assert(part.marks[1] == 600) end) end,
  function() with(shelves, m.shelf_touch) end,
  function() collectgarbage(math.random(10) == 1 and "collect" or "step") end,
}

local refused = 0
for seed = 1, 12 do
  math.randomseed(seed)
  collectgarbage(seed % 2 == 0 and "generational" or "incremental")
  for step = 1, 1500 do
    local ok, problem = pcall(steps[math.random(#steps)])
    refused = refused + (ok and 0 or 1)
    assert(ok or problem:find "released", ("seed %d, step %d: %s"):format(seed, step, problem))
    assert(m.faults == 0, ("seed %d, step %d touched a destroyed thing"):format(seed, step))
  end
  things, parts, shelves, m.favourite = {}, {}, {}, nil
  expect.gc()
  expect.eq({ seed, m.destroyed, m.faults, rhost.live() }, { seed, m.made, 0, 0 })
end
assert(m.made > 1000 and refused > 500, "the steps reach both live and released things")
