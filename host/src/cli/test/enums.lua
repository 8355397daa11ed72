-- Names the enumerators in a failed comparison.
--
-- An enum's value is a plain integer in Lua, so its type is read from the assertion's own text: an argument that is an
-- enumerator, a call, a field, or a variable that was last given one of those.

---@type fun(name: string, holder: string?): table<integer, string>?
local enum_named = (...).enum_named

local find, gmatch, gsub, match = string.find, string.gmatch, string.gsub, string.match

--- The most lines of one assertion, and the most variables that are followed.
local MOST_LINES, MOST_STEPS = 8, 3

--- The expressions of a list, less whatever is inside their strings and brackets.
---@param list string
---@return string[]
local function split(list)
  for _, nested in ipairs { '%b""', "%b''", "%b()", "%b{}", "%b[]" } do list = gsub(list, nested, "@") end
  local expressions = {}
  for expression in gmatch(list, "[^,]+") do expressions[#expressions + 1] = match(expression, "^%s*(.-)%s*$") end
  return expressions
end

---@param expression string?
---@param lines string[]
---@param line integer
---@param steps integer
---@return table<integer, string>?
local function enum_of(expression, lines, line, steps)
  if not expression or not find(expression, "^[%a_][%w_.:@]*%s?@?$") or steps > MOST_STEPS then return nil end
  if not find(expression, "^[%w_]+$") then return enum_named(match(expression, "([%w_]+)%s?@?$") or "") end
  for above = line, 1, -1 do
    local value = match(lines[above], "%f[%w_.]" .. expression .. "%s*=%s*([^=;][^;]*)")
      or match(lines[above], "local%s+" .. expression .. "%s*,[%w_,%s]*=%s*([^;]*)")
    if value then
      value = gsub(gsub(value, "%-%-.*", ""), "%s+assert.*", "")
      return enum_of(split(value)[1], lines, above - 1, steps + 1)
    end
  end
end

--- The enum of the first two arguments of the assertion in a frame.
---@param frame debuginfo?
---@return table<integer, string>?
return function(frame)
  local file <close> = frame and frame.currentline > 0 and io.open(match(frame.source, "^@(.*)") or "") or nil
  if not frame or not file then return nil end
  local lines, line = {}, frame.currentline
  for text in file:lines() do lines[#lines + 1] = text end
  -- Of several on one line, none is known to be the one that failed.
  if select(2, gsub(lines[line] or "", "assert[%w_.]*%s*%(", "")) ~= 1 then return nil end
  local statement = table.concat(lines, "\n", line, math.min(#lines, line + MOST_LINES))
  local arguments = split(string.sub(match(statement, "assert[%w_.]*%s*(%b())") or "", 2, -2))
  return enum_of(arguments[2], lines, line, 0) or enum_of(arguments[1], lines, line, 0)
end
