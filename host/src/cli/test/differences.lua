-- Compares two values deeply, and says where they differ.

---@type fun(value: any): string
local show = ...

--- A C struct or array as a table, and any other value as it is.
---@param value any
---@return any
local function contents(value)
  if type(value) ~= "userdata" then return value end
  local ok, copy = pcall(require("rhost").totable, value)
  return ok and copy or value
end

---@param path string
---@param key any
---@return string
local function extend(path, key)
  if type(key) == "string" and key:find("^[%a_][%w_]*$") then return path .. "." .. key end
  return path .. "[" .. show(key) .. "]"
end

---@param expected any
---@param actual any
---@param path string
---@param found string[] Gets a line for each difference.
---@param compared table<any, table> The pairs of tables met so far, so that a cycle ends.
local function compare(expected, actual, path, found, compared)
  if expected == actual then return end
  local left, right = contents(expected), contents(actual)
  if type(left) ~= "table" or type(right) ~= "table" then
    found[#found + 1] = ("%s: expected %s, got %s"):format(path, show(expected), show(actual))
    return
  end
  compared[expected] = compared[expected] or {}
  if compared[expected][actual] then return end
  compared[expected][actual] = true
  for key, value in next, left do
    local other = rawget(right, key)
    if value ~= other then compare(value, other, extend(path, key), found, compared) end
  end
  for key, value in next, right do
    if rawget(left, key) == nil then compare(nil, value, extend(path, key), found, compared) end
  end
end

---@param expected any
---@param actual any
---@return string[] lines Sorted, each with the path to a difference. None when the values are the same.
return function(expected, actual)
  local found = {}
  compare(expected, actual, "value", found, {})
  table.sort(found)
  return found
end
