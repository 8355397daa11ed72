-- The iterators behind `pairs` and `ipairs` on C++ objects. Each gives a position from 0, or a key, and an element.

---@alias Iterator fun(): any, any

---@type fun(element: any, iterator: userdata): any Makes what `*iterator` gave outlast the iterator's next step.
local settle = ...

local walk = {}

--- By the exported methods of a range and its iterators.
---@param range userdata
---@return Iterator
function walk.exported(range)
  local at, stop, position = range:begin(), range:c_end(), -1
  local differs, advance, current = at["operator!="], at["operator++"], at["operator*"]
  local function has_more()
    local answer = range and differs(at, stop)
    return answer and answer ~= 0
  end
  return function()
    if position >= 0 and has_more() then advance(at) end
    if not has_more() then return nil end
    position = position + 1
    return position, settle(current(at), at)
  end
end

--- By a cursor that the compiler has built.
---@param cursor userdata
---@param step fun(cursor: userdata): boolean
---@param element fun(cursor: userdata): any
---@param key? fun(cursor: userdata): any
---@return Iterator
function walk.compiled(cursor, step, element, key)
  local position, has_ended = -1, false
  return function()
    has_ended = has_ended or not step(cursor)
    if has_ended then return nil end
    position = position + 1
    if key then return key(cursor), element(cursor) end
    return position, element(cursor)
  end
end

--- By `size()` and `operator[]`.
---@param object userdata
---@param element fun(object: userdata, position: integer): any
---@return Iterator
function walk.indexed(object, element)
  local position = -1
  return function()
    position = position + 1
    if position < #object then return position, element(object, position) end
  end
end

--- Elements that have been read already, so that the loop may change their container.
---@param count integer
---@param elements any[]
---@param keys? any[]
---@return Iterator
function walk.snapshot(count, elements, keys)
  local position = 0
  return function()
    if position == count then return nil end
    position = position + 1
    if keys then return keys[position], elements[position] end
    return position - 1, elements[position]
  end
end

--- The same elements, counted as `ipairs` counts.
---@param iterator Iterator
---@return Iterator
function walk.from_one(iterator)
  return function()
    local position, element = iterator()
    if position then return position + 1, element end
  end
end

return walk
