-- Compares two values deeply, and says where they differ.

---@type (fun(value: any): string), fun(handle: userdata): table
local show, totable = ...

local find, format = string.find, string.format

--- A C struct or array as a table, and any other value as it is.
---@param value any
---@return any
local function contents(value)
  if type(value) ~= "userdata" then return value end
  local ok, copy = pcall(totable, value)
  return ok and copy or value
end

--- Two values to compare, and the way to them.
---@class rhost.Pair
---@field expected any
---@field actual any
---@field holder rhost.Pair?
---@field key any

--- The path to a pair, as in `value[2].x`. A long one keeps only its end.
---@param pair rhost.Pair
---@return string
local function path_to(pair)
  local path = ""
  while pair.holder and #path < 200 do
    local key = pair.key
    path = (type(key) == "string" and find(key, "^[%a_][%w_]*$") and "." .. key or "[" .. show(key) .. "]") .. path
    pair = pair.holder
  end
  return (pair.holder and "value..." or "value") .. path
end

--- Queues the entries in which two tables are not plainly equal.
---@param holder rhost.Pair
---@param left table
---@param right table
---@param queue rhost.Pair[]
local function queue_entries(holder, left, right, queue)
  for key, value in next, left do
    local other = rawget(right, key)
    if value ~= other then queue[#queue + 1] = { expected = value, actual = other, holder = holder, key = key } end
  end
  for key, value in next, right do
    if rawget(left, key) == nil then queue[#queue + 1] = { actual = value, holder = holder, key = key } end
  end
end

---@param expected any
---@param actual any
---@return string[] lines Sorted, each with the path to a difference. None when the values are the same.
return function(expected, actual)
  if expected == actual then return {} end
  -- A queue, as a long linked list would overflow the stack. `compared` ends cycles.
  local queue, compared, found = { { expected = expected, actual = actual } }, {}, {}
  for _, pair in ipairs(queue) do
    local left, right = contents(pair.expected), contents(pair.actual)
    if type(left) ~= "table" or type(right) ~= "table" then
      found[#found + 1] = format("%s: expected %s, got %s", path_to(pair), show(pair.expected), show(pair.actual))
    else
      local partners = compared[pair.expected] or {}
      if not partners[pair.actual] then queue_entries(pair, left, right, queue) end
      compared[pair.expected], partners[pair.actual] = partners, true
    end
  end
  table.sort(found)
  return found
end
