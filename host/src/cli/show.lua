-- Gives any value as text for a person: tables as Lua constructors with sorted keys, C objects with their contents.

---@type fun(value: any): string? The text for a C object or a module.
local describe = ...

local WIDTH, MOST_LEVELS, MOST_ENTRIES, MOST_VALUES = 100, 8, 100, 2000
local concat, sort, getmetatable = table.concat, table.sort, debug.getmetatable
local find, format, gsub, match = string.find, string.format, string.gsub, string.match

---@param text string
---@return string
local function quote(text)
  local quoted = gsub(format("%q", text), "\\\n", "\\n")
  if utf8.len(quoted) then return quoted end
  return (gsub(quoted, "[\128-\255]", function(byte) return format("\\x%02X", string.byte(byte)) end))
end

--- Adds digits until the text reads back as the number, as `tostring` shows different floats alike.
---@param number number
---@return string
local function exact(number)
  local text = tostring(number)
  for digits = 15, 17 do
    if tonumber(text) == number then break end
    text = gsub(format("%." .. digits .. "g", number), "^%-?%d+$", "%0.0")
  end
  return text
end

--- Orders keys of any types: numbers, then strings, then the rest.
---@return boolean
local function precedes(a, b)
  local kind = type(a)
  if kind ~= type(b) then return kind == "number" or (kind == "string" and type(b) ~= "number") end
  if kind == "number" or kind == "string" then return a < b end
  return format("%p", a) < format("%p", b)
end

---@class rhost.ShowState
---@field open table<table, boolean?> The tables being shown, to find cycles.
---@field budget integer How many more values to show.

---@type fun(value: any, level: integer, state: rhost.ShowState): string
local show

---@param value table
---@param level integer
---@param state rhost.ShowState
---@return string[]
local function entries(value, level, state)
  local length, keys, texts = 0, {}, {}
  while rawget(value, length + 1) ~= nil do length = length + 1 end
  for key in next, value do
    if math.type(key) ~= "integer" or key < 1 or key > length then keys[#keys + 1] = key end
  end
  sort(keys, precedes)
  for index = 1, length + #keys do
    if index > MOST_ENTRIES or state.budget <= 0 then
      texts[index] = format("... %d more", length + #keys - index + 1)
      break
    elseif index <= length then
      texts[index] = show(rawget(value, index), level, state)
    else
      local key = keys[index - length]
      local name = type(key) == "string" and match(key, "^[%a_][%w_]*$") or "[" .. show(key, level, state) .. "]"
      texts[index] = name .. " = " .. show(rawget(value, key), level, state)
    end
  end
  return texts
end

function show(value, level, state)
  state.budget = state.budget - 1
  if type(value) == "string" then return quote(value) end
  if type(value) == "number" then return exact(value) end
  local described = describe(value)
  if described then return described end
  if type(value) ~= "table" or rawget(getmetatable(value) or {}, "__tostring") then return tostring(value) end
  if next(value) == nil then return "{}" end
  if state.open[value] then return "<cycle>" end
  if level == MOST_LEVELS then return "{ ... }" end

  state.open[value] = true
  local texts = entries(value, level + 1, state)
  state.open[value] = nil
  local line = "{ " .. concat(texts, ", ") .. " }"
  if #line + 2 * level <= WIDTH and not find(line, "\n") then return line end
  return "{\n  " .. gsub(concat(texts, ",\n"), "\n", "\n  ") .. "\n}"
end

---@param value any
---@return string
return function(value) return show(value, 0, { open = {}, budget = MOST_VALUES }) end
