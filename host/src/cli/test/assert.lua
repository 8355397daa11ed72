-- The `assert` of a test: Lua's own function, with busted's assertions as its fields.
--
-- A name such as `assert.is_not.equal` is a run of words joined by `.` or `_`. `is`, `are`, `has`, `does` and `was`
-- mean nothing, `not` and `no` negate, and the rest names a check.

---@type (fun(value: any): string), fun(expected: any, actual: any): string[]
local show, differences = ...

local MOST_DIFFERENCES = 20

--- Returns whether the arguments pass, and a function that gives what was wanted and what came.
---@alias rhost.Check fun(...): boolean, fun(): string, string

---@type table<string, rhost.Check>
local checks = {}
---@type table<rhost.Check, integer> The position of each check's optional message.
local message_positions = {}

---@param names string Separated by spaces.
---@param message_position integer
---@param check rhost.Check
local function define(names, message_position, check)
  for name in names:gmatch("%S+") do checks[name] = check end
  message_positions[check] = message_position
end

---@param name string
---@param wanted string
---@param accepts fun(value: any): any
local function define_property(name, wanted, accepts)
  define(name, 2, function(value)
    return accepts(value), function() return wanted, show(value) end
  end)
end

define_property("true", "true", function(value) return value == true end)
define_property("false", "false", function(value) return value == false end)
define_property("nil", "nil", function(value) return value == nil end)
define_property("truthy", "a truthy value", function(value) return value end)
define_property("falsy", "nil or false", function(value) return not value end)
for _, kind in ipairs { "boolean", "number", "string", "table", "function", "userdata", "thread" } do
  define_property(kind, "a " .. kind, function(value) return type(value) == kind end)
end

define("equal equals", 3, function(expected, actual)
  return expected == actual, function()
    local is_copy = type(actual) == "table" and expected ~= actual and not differences(expected, actual)[1]
    return show(expected), is_copy and "another table with the same contents (`same` compares those)" or show(actual)
  end
end)

define("same", 3, function(expected, actual)
  local found = differences(expected, actual)
  return not found[1], function()
    local got = show(actual)
    if found[1] and not found[1]:find("^value:") then
      got = got .. "\ndifferences:\n  " .. table.concat(found, "\n  ", 1, math.min(#found, MOST_DIFFERENCES))
      if #found > MOST_DIFFERENCES then got = ("%s\n  ... %d more"):format(got, #found - MOST_DIFFERENCES) end
    end
    return show(expected), got
  end
end)

define("near", 4, function(expected, actual, tolerance)
  if type(expected) ~= "number" or type(tolerance) ~= "number" then
    error("'near' takes the expected number, the actual one and a tolerance", 3)
  end
  local is_near = type(actual) == "number" and (actual == expected or math.abs(actual + 0.0 - expected) <= tolerance)
  return is_near, function() return ("%s +/- %s"):format(expected, tolerance), show(actual) end
end)

--- Applies the arguments that follow the subject in `matches`: a start, which may be left out, and `plain`.
---@param text any
---@param pattern string
---@return boolean
local function is_match(text, pattern, start, plain)
  if type(text) ~= "string" and type(text) ~= "number" then return false end
  return tostring(text):find(pattern, math.type(start) and start or 1, plain == true) ~= nil
end

define("matches match", 5, function(pattern, actual, start, plain)
  if type(pattern) ~= "string" then error("'matches' takes a pattern, then the text", 3) end
  return is_match(actual, pattern, start, plain), function() return "a match for " .. show(pattern), show(actual) end
end)

--- Calls a function, and returns whether it raised an error, and the error.
---@param action any
---@return boolean, any
local function provoke(action)
  -- Calling anything else would raise an error too, and pass for the wrong reason.
  if type(action) ~= "function" and not rawget(debug.getmetatable(action) or {}, "__call") then
    error("expected a function to call, got " .. show(action), 4)
  end
  local ok, problem = pcall(action)
  if ok then return false, nil end
  return true, problem
end

---@param problem any
---@return string The error's text, less the place that Lua puts in front.
local function without_place(problem) return (tostring(problem):gsub("^[^\n]-:%d+: ", "", 1)) end

define("error errors", 3, function(action, expected)
  local failed, problem = provoke(action)
  local is_expected = expected == nil or not differences(expected, problem)[1] or without_place(problem) == expected
  return failed and is_expected, function()
    return expected == nil and "an error" or "the error " .. show(expected), failed and show(problem) or "no error"
  end
end)

define("error_matches error_match matches_error match_error", 5, function(action, pattern, start, plain)
  local failed, problem = provoke(action)
  local function fits(text) return is_match(text, pattern, start, plain) end
  return failed and (fits(tostring(problem)) or fits(without_place(problem))), function()
    return "an error that matches " .. show(pattern), failed and show(problem) or "no error"
  end
end)

---@param check rhost.Check
---@param is_negated boolean
---@return function
local function assertion(check, is_negated)
  return function(...)
    local holds, explain = check(...)
    if (not holds) == is_negated then return ... end
    local wanted, got = explain()
    local message = select(message_positions[check], ...)
    local separator = #wanted + #got > 60 and "\ngot " or ", got "
    local text = "expected " .. (is_negated and "anything but " or "") .. wanted .. separator .. got
    error(message == nil and text or tostring(message) .. "\n" .. text, 2)
  end
end

local NEGATES = { is = false, are = false, has = false, does = false, was = false, ["not"] = true, no = true }

--- What `assert` is after some words.
---@param is_negated boolean
---@param call function? What calling it does.
---@return table
local function after_words(is_negated, call)
  local function index(_, key)
    local negated, rest = is_negated, tostring(key):lower()
    while NEGATES[rest:match("^[^_]*")] ~= nil do
      negated, rest = negated ~= NEGATES[rest:match("^[^_]*")], rest:match("^[^_]*_?(.*)")
    end
    if rest == "" then return after_words(negated) end
    return assertion(checks[rest] or error(("there is no assertion named '%s'"):format(key), 2), negated)
  end
  return setmetatable({}, { __index = index, __call = call })
end

return after_words(false, function(_, ...)
  local holds, message = ...
  if holds then return ... end
  if message == nil then error("assertion failed!", 2) end
  error(message, 0)
end)
