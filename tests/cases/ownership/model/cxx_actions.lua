-- What a script does with C++ objects, of which the interface says nothing but their types.
local rhost, Model = require "rhost", require "model"
local m = rhost.bind { lib = "./libcase.so", iface = "cxx.i", cxx = true }
local actions = {}

local function id_of(node) return node and node.id or 0 end
local function verify_id(node, handle) assert(handle:id() == node.id, "a handle reads another object") end
local function is_owned(node) return not node.holder and not node.is_shared end
local function is_loose(node) return is_owned(node) and not node.was_pointed_to end

local function verify_bell(node, bell)
  if node.has_lost and not node.released then return assert(select(2, pcall(bell.heard, bell)):find "released") end
  verify_id(node, bell)
  assert(bell:heard() == id_of(node.keeps.thing), "a member leads to another object")
  assert(bell:named() == (node.number or 0), "a member leads to another string")
end

local function verify_pointers(node, list)
  assert(list:size() == node.size)
  for index = 0, node.size - 1 do
    assert(m.listed(list, index) == id_of(node.keeps[index]), "an element leads to another object")
  end
end

local function verify_owners(node, list) assert(list:size() == node.size) end

--- A thing that Lua owns, and may be pointed to from now on.
local function pick_target(model)
  local node, thing = model:pick("thing", is_owned)
  if node then node.was_pointed_to = true end
  return node, thing
end

--- C++ has the object from now on, so the handles that the script has are released, and a new node stands for it.
local function move(model, node, holder)
  node.released, node.ended, node.id = true, true, nil
  return model:add { kind = "thing", holder = holder, verify = verify_id }
end

function actions.create(model)
  local id, way = Model.next_id(), math.random(3)
  local make = ({ m.Thing, m.make_thing, m.make_shared_thing })[way]
  model:add({ kind = "thing", id = id, is_shared = way == 3, verify = verify_id }, make(id))
end

function actions.create_holder(model)
  local way = math.random(4)
  if way == 1 then return model:add({ kind = "pointers", size = 0, verify = verify_pointers }, m.Pointers()) end
  if way == 2 then return model:add({ kind = "owners", size = 0, verify = verify_owners }, m.Owners()) end
  local id = Model.next_id()
  model:add({ kind = "bell", id = id, verify = verify_bell }, m.Bell(id))
end

function actions.alias(model)
  local node = model:recall "bell"
  local bell = node and m.find_bell(node.id)
  if bell then model:name(node, bell) end
  node = model:recall "thing"
  local thing = node and is_owned(node) and m.find_thing(node.id)
  if thing then model:name(node, thing) end
end

function actions.borrow(model)
  local node, bell = model:pick("bell", function(node) return not node.has_lost end)
  if not node then return end
  local echo = bell:echo()
  for _ = 1, math.random(0, 3) do echo = echo:again() end
  node.has_echo = true
  model:add({ kind = "echo", keeps = { node }, verify = function(_, view) verify_id(node, view) end }, echo)
end

function actions.store(model)
  local node, bell = model:pick "bell"
  if not node then return end
  if math.random(2) == 1 then
    local kept, thing = pick_target(model)
    if not kept and node.has_lost then return end
    bell:set(thing)
    node.keeps.thing, node.has_lost = kept, false
  else
    node.number = Model.next_id()
    bell:name(Model.text(node.number))
  end
end

function actions.store_element(model)
  local node, list = model:pick "pointers"
  if not node then return end
  local way = node.size == 0 and 1 or math.random(5)
  if way <= 2 then
    local kept, thing = pick_target(model)
    list:push_back(thing)
    node.keeps[node.size], node.size = kept, node.size + 1
  elseif way == 3 then
    local index = math.random(0, node.size - 1)
    node.keeps[index], list[index] = pick_target(model)
  elseif way == 4 then
    list:pop_back()
    node.size = node.size - 1
    node.keeps[node.size] = nil
  else
    list:clear()
    node.size, node.keeps = 0, {}
  end
end

function actions.copy(model)
  local original, list = model:pick "pointers"
  if not original then return end
  local keeps = table.move(original.keeps, 0, original.size, 0, {})
  model:add({ kind = "pointers", size = original.size, keeps = keeps, verify = verify_pointers }, m.Pointers(list))
end

function actions.own_element(model)
  local node, list = model:pick "owners"
  if not node then return end
  local way = node.size == 0 and 1 or math.random(4)
  if way <= 2 then
    local given, thing = model:pick("thing", is_loose)
    if not given then return end
    list:push_back(thing)
    local id = given.id
    local element = move(model, given, node)
    element.id, element.keeps.needed = id, node
    node.keeps[node.size], node.size = element, node.size + 1
  elseif way == 3 then
    local index = math.random(0, node.size - 1)
    model:name(node.keeps[index], list[index])
  else
    list:pop_back()
    node.size = node.size - 1
    model:finish(node.keeps[node.size])
  end
end

function actions.transfer(model)
  local place = math.random(0, 3)
  local shelved = model.outside.keeps[place]
  if not shelved then
    local given, thing = model:pick("thing", is_loose)
    if not given then return end
    m.shelve_thing(place, thing)
    local id = given.id
    model.outside.keeps[place] = move(model, given, model.outside)
    model.outside.keeps[place].id = id
  elseif math.random(2) == 1 then
    model:name(shelved, m.peek_thing(place))
  else
    model:name(shelved, m.take_thing(place))
    model.outside.keeps[place], shelved.holder = nil, nil
  end
end

function actions.share(model)
  local place = math.random(0, 3)
  local known = model.outside.keeps["share" .. place]
  if known and math.random(2) == 1 then return model:name(known, m.shared(place)) end
  local node, thing = model:pick("thing", function(node) return node.is_shared end)
  m.share(place, thing)
  model.outside.keeps["share" .. place] = node
end

function actions.close(model)
  local kind = ({ "thing", "thing", "bell", "pointers", "owners" })[math.random(5)]
  -- An echo is a view that only keeps its bell from the collector.
  local node, handle = model:pick(kind, function(node) return is_owned(node) and not node.has_echo end)
  if not node then return end
  local close = load "local _<close> = ..." or require("rhost").free -- Lua 5.3 has no such variables
  close(handle)
  for _, other in ipairs(model.nodes) do
    other.has_lost = other.has_lost or other.keeps.thing == node
  end
  model:finish(node)
end

local function clear()
  for place = 0, 3 do
    m.take_thing(place)
    m.share(place, nil)
  end
end

return { actions = actions, clear = clear }
