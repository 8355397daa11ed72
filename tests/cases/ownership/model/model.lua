-- What a script may expect of its objects, as a graph of plain tables.
--
-- A node has `keeps`, the nodes that it keeps alive by any key; an `id` if the library counts it; and `verify`, which
-- reads the real object through a handle. `ended` says that it must be gone, and `released` that its handles must be.
local c, rhost = require "c", require "rhost"
local Model = {}
Model.__index = Model

local VARIABLES = 12
local last_id = 0

function Model.new()
  -- `outside` is what C itself keeps.
  return setmetatable({ variables = {}, nodes = {}, outside = { keeps = {} } }, Model)
end

function Model.next_id()
  last_id = last_id + 1
  return last_id
end

--- A string that no other test has, and that is too long to be interned.
function Model.text(number) return ("%060d"):format(number) end

function Model:add(node, handle)
  node.keeps = node.keeps or {}
  self.nodes[#self.nodes + 1] = node
  if handle then self:name(node, handle) end
  return node
end

--- Puts a handle in a variable, which drops the one that was there.
function Model:name(node, handle, verify)
  self.variables[math.random(VARIABLES)] = { node = node, handle = handle, verify = verify }
end

--- A whole, usable object of this kind that a variable has.
function Model:pick(kind, test)
  for _ = 1, VARIABLES do
    local variable = self.variables[math.random(VARIABLES)]
    local node = variable and variable.node
    if node and node.kind == kind and not node.released and not variable.verify and (not test or test(node)) then
      return node, variable.handle
    end
  end
end

--- Any recent node of this kind, reachable or not.
function Model:recall(kind)
  local node = self.nodes[#self.nodes - math.random(0, 20)]
  return node and node.kind == kind and not node.released and node or nil
end

function Model:drop() self.variables[math.random(VARIABLES)] = nil end

--- The node has been destroyed, with those that end with it. Pointers to it are null now.
function Model:finish(node)
  if node.ended then return end
  node.ended, node.released, node.keeps = true, true, {}
  for _, other in ipairs { self.outside, table.unpack(self.nodes) } do
    for key, kept in pairs(other.keeps) do
      if kept == node and key == "needed" then self:finish(other) elseif kept == node then other.keeps[key] = nil end
    end
  end
end

function Model:reachable()
  local seen = {}
  local function visit(node)
    if seen[node] or node.ended then return end
    seen[node] = true
    for _, kept in pairs(node.keeps) do visit(kept) end
  end
  visit(self.outside)
  for _, variable in pairs(self.variables) do
    if not variable.node.released then visit(variable.node) end
  end
  return seen
end

--- Nothing reachable is destroyed, nothing is destroyed twice, and freed memory is never read.
function Model:check()
  for node in pairs(self:reachable()) do
    assert(not node.id or c.is_alive(node.id) == 1, "a reachable object was destroyed")
  end
  for _, variable in pairs(self.variables) do
    local node, handle = variable.node, variable.handle
    local ok, problem = pcall(variable.verify or node.verify, node, handle)
    if node.released then
      assert(rhost.state(handle) == "released", "a handle outlived its object")
      assert(not ok and problem:find "released", "a released handle could be used")
    else
      assert(ok, problem)
    end
    assert(not (node.ended and node.id) or c.is_alive(node.id) == 0, "a released object was not destroyed")
  end
  assert(c.faults == 0, "the library was given freed memory")
end

--- Nothing leaks.
function Model:check_collected()
  for _ = 1, 4 do collectgarbage() end
  local reachable, count, kept = self:reachable(), 0, {}
  for _, node in ipairs(self.nodes) do
    if reachable[node] then
      count, kept[#kept + 1] = count + (node.id and 1 or 0), node
    end
  end
  assert(c.count_alive() == count, ("%d objects are alive, and %d are reachable"):format(c.count_alive(), count))
  self.nodes = kept
end

return Model
