-- What a script does with C objects. Each action may find nothing to act on.
local c, rhost, Model = require "c", require "rhost", require "model"
local actions = {}

local function id_of(node) return node and node.id or 0 end
local function verify_id(node, handle) assert(handle.id == node.id, "a handle reads another object") end

local function verify_cell(node, cell)
  for _ = 1, 3 do
    assert(c.cell_item(cell) == id_of(node.keeps.item), "a field leads to another object")
    assert(c.cell_number(cell) == (node.number or 0), "a field leads to another string")
    if not node.keeps.next then return end
    node, cell = node.keeps.next, cell.next
  end
end

local function is_owned(node) return not node.place end

--- Whether anything that is still alive keeps the node, or one that would end with it, by `kept_by`.
local function is_watched(model, node)
  for _, other in ipairs(model.nodes) do
    if other.keeps.watched == node and c.is_alive(other.id) == 1 then return true end
  end
end

function actions.create(model)
  local id = Model.next_id()
  model:add({ kind = "item", id = id, verify = verify_id }, c.item_new(id))
end

function actions.create_cell(model)
  local node, item = model:pick "item"
  local number = Model.next_id()
  local cell = c.Cell { item = item, label = Model.text(number) }
  model:add({ kind = "cell", number = number, keeps = { item = node }, verify = verify_cell }, cell)
end

function actions.create_note(model)
  local node, item = model:pick("item", is_owned)
  if not node then return end
  local id = Model.next_id()
  model:add({ kind = "note", id = id, keeps = { needed = node }, verify = verify_id }, c.note_new(item, id))
end

function actions.alias(model)
  local node = model:recall "item"
  local item = node and c.find_item(node.id)
  if item then model:name(node, item) end
end

function actions.borrow(model)
  local node, item = model:pick "item"
  if not node then return end
  if math.random(2) == 1 then return model:name(node, c.find_const_item(node.id), verify_id) end
  model:name(node, item.part, function(_, part) assert(part.twice == 2 * node.id, "a member reads another object") end)
end

function actions.store(model)
  local holder, cell = model:pick "cell"
  if not holder then return end
  local field = ({ "item", "next" })[math.random(2)]
  holder.keeps[field], cell[field] = model:pick(field == "item" and "item" or "cell")
end

function actions.store_text(model)
  local holder, cell = model:pick "cell"
  if not holder then return end
  holder.number = Model.next_id()
  if math.random(2) == 1 then cell.label = Model.text(holder.number) else c.cell_label(cell, Model.text(holder.number)) end
end

function actions.store_global(model)
  model.outside.keeps.current, c.current = model:pick "item"
end

function actions.watch(model)
  local keeper, item = model:pick("item", function(node) return is_owned(node) and not node.keeps.watched end)
  -- No cycles: one destructor would have to see the other object destroyed.
  local kept, other = model:pick("item", function(node) return keeper and is_owned(node) and node.id > keeper.id end)
  if not kept then return end
  c.item_watch(item, other)
  keeper.keeps.watched, kept.was_watched = kept, true
end

function actions.copy(model)
  local original, cell = model:pick "cell"
  if not original then return end
  local keeps = { item = original.keeps.item, next = original.keeps.next }
  local copy = math.random(2) == 1 and c.Cell(cell) or rhost.new("Cell", cell)
  model:add({ kind = "cell", number = original.number, keeps = keeps, verify = verify_cell }, copy)
end

function actions.transfer(model)
  local place = math.random(0, 3)
  local shelved = model.outside.keeps[place]
  if not shelved then
    local node, item = model:pick("item", is_owned)
    if not node then return end
    c.shelve(place, item)
    model.outside.keeps[place], node.place = node, place
  elseif math.random(2) == 1 then
    model:name(shelved, c.peek(place))
  else
    model:name(shelved, c.take(place))
    model.outside.keeps[place], shelved.place = nil, nil
  end
end

function actions.close(model)
  local kind = ({ "item", "item", "note", "cell" })[math.random(4)]
  local node, handle = model:pick(kind, is_owned)
  if not node then return end
  local ok, problem = pcall(kind == "item" and math.random(2) == 1 and c.item_free or rhost.free, handle)
  if ok then return model:finish(node) end
  assert(problem:find "keeps it" and is_watched(model, node), problem)
end

local function clear()
  c.current = nil
  for place = 0, 3 do c.take(place) end
end

return { actions = actions, clear = clear }
