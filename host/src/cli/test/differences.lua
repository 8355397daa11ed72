-- Compares two values deeply, and says where they differ.

---@class rhost.CompareTools
---@field show fun(value: any): string
---@field text_diff fun(expected: string, actual: string): string?
---@field enum_named fun(name: string, holder: string?): table<integer, string>?
local tools = ...
local show, totable, typename = tools.show, require("rhost").totable, require("rhost").typename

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

--- The enumerators of a C struct's field, if that is what a pair is. A struct inside another is a table by now.
---@param pair rhost.Pair
---@return table<integer, string>?
local function enum_of(pair)
  local outer = pair.holder
  while outer and type(outer.actual) ~= "userdata" and type(outer.expected) ~= "userdata" do outer = outer.holder end
  if not outer or type(pair.key) ~= "string" then return nil end
  local handle = type(outer.actual) == "userdata" and outer.actual or outer.expected
  return tools.enum_named(pair.key, outer == pair.holder and typename(handle) or nil)
end

---@param pair rhost.Pair
---@return string
local function describe(pair)
  local expected, actual = pair.expected, pair.actual
  local diff = type(expected) == "string" and type(actual) == "string" and tools.text_diff(expected, actual)
  if diff then return format("%s: %s", path_to(pair), (string.gsub(diff, "\n", "\n    "))) end
  local names = math.type(actual) == "integer" and enum_of(pair) or {}
  local function named(value) return show(value) .. (names[value] and " (" .. names[value] .. ")" or "") end
  return format("%s: expected %s, got %s", path_to(pair), named(expected), named(actual))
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
      found[#found + 1] = describe(pair)
    else
      local partners = compared[pair.expected] or {}
      if not partners[pair.actual] then queue_entries(pair, left, right, queue) end
      compared[pair.expected], partners[pair.actual] = partners, true
    end
  end
  table.sort(found)
  return found
end
