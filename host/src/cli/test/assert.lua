-- The `assert` of a test: Lua's own function, with busted's assertions as its fields.
--
-- A name such as `assert.is_not.equal` is a run of words joined by `.` or `_`. `is`, `are`, `has`, `does` and `was`
-- mean nothing, `not` and `no` negate, and the rest names a check.

---@class rhost.AssertTools
---@field show fun(value: any): string
---@field differences fun(expected: any, actual: any): string[]
---@field nearest_key fun(name: string, of: table): string?
---@field text_diff fun(expected: string, actual: string): string?
---@field enums fun(): fun(frame: debuginfo?): table<integer, string>?
---@field provoke_crash fun(action: function): string, string
---@field spies fun(): table
local tools = ...
local show, differences, nearest_key = tools.show, tools.differences, tools.nearest_key

local find, format, gsub, match = string.find, string.format, string.gsub, string.match

local MOST_DIFFERENCES = 20

--- Returns whether the arguments pass, a function that gives what was wanted and what came from the frame of the
--- assertion, and the assertion's results if they are not its arguments.
---@alias rhost.Check fun(...): boolean, (fun(frame: debuginfo?): string, string), any[]?

---@class rhost.Assertion
---@field check rhost.Check
---@field needs integer How many arguments it cannot do without.
---@field message fun(...): any Picks a test's own message from the arguments.

---@type table<string, rhost.Assertion>
local assertions = {}

---@param names string Separated by spaces.
---@param needs integer
---@param message (fun(...): any)? By default, the message follows the arguments that are needed.
---@param check rhost.Check
local function define(names, needs, message, check)
  message = message or function(...) return (select(needs + 1, ...)) end
  for name in string.gmatch(names, "%S+") do assertions[name] = { check = check, needs = needs, message = message } end
end

---@param name string
---@param wanted string
---@param accepts fun(value: any): any
local function define_property(name, wanted, accepts)
  define(name, 1, nil, function(value)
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

--- Two values that were compared: long strings as their differences, and integers with their enumerators.
---@param expected any
---@param actual any
---@param frame debuginfo?
---@return string wanted, string got
local function show_both(expected, actual, frame)
  local diff = type(expected) == "string" and type(actual) == "string" and tools.text_diff(expected, actual)
  if diff then return format("a string of %d bytes", #expected), format("another of %d:\n%s", #actual, diff) end
  local are_integers = math.type(expected) == "integer" and math.type(actual) == "integer"
  local names = are_integers and tools.enums()(frame) or {}
  local function named(value) return show(value) .. (names[value] and " (" .. names[value] .. ")" or "") end
  return named(expected), named(actual)
end

define("equal equals", 2, nil, function(expected, actual)
  return expected == actual, function(frame)
    local is_copy = type(actual) == "table" and expected ~= actual and not differences(expected, actual)[1]
    if is_copy then return show(expected), "another table with the same contents (`same` compares those)" end
    return show_both(expected, actual, frame)
  end
end)

define("same", 2, nil, function(expected, actual)
  local found = differences(expected, actual)
  return not found[1], function(frame)
    local wanted, got = show_both(expected, actual, frame)
    if found[1] and not find(found[1], "^value:") then
      got = got .. "\ndifferences:\n  " .. table.concat(found, "\n  ", 1, math.min(#found, MOST_DIFFERENCES))
      if #found > MOST_DIFFERENCES then got = format("%s\n  ... %d more", got, #found - MOST_DIFFERENCES) end
    end
    return wanted, got
  end
end)

define("near", 3, nil, function(expected, actual, tolerance)
  if type(expected) ~= "number" or type(actual) ~= "number" or type(tolerance) ~= "number" then
    error(format("'near' takes three numbers, got %s, %s and %s", show(expected), show(actual), show(tolerance)), 3)
  end
  local is_near = actual == expected or math.abs(actual + 0.0 - expected) <= tolerance
  return is_near, function() return show(expected) .. " +/- " .. show(tolerance), show(actual) end
end)

--- Sorts out what may follow a pattern and its subject: a start, `plain` and a message, any of them left out.
---@return integer start, boolean plain, any message
local function match_options(...)
  local start, plain, message = 1, false, nil
  for _, option in pairs { ... } do
    if type(option) == "number" then
      start = option
    elseif type(option) == "boolean" then
      plain = option
    else
      message = option
    end
  end
  return start, plain, message
end

---@return any
local function match_message(_, _, ...) return (select(3, match_options(...))) end

---@param text string
---@param pattern string
---@return any[]? captures Or the whole match, if the pattern has none.
local function captures(text, pattern, ...)
  local start, plain = match_options(...)
  if not find(text, pattern, start, plain) then return nil end
  return plain and { pattern } or { match(text, pattern, start) }
end

define("matches match", 2, match_message, function(pattern, actual, ...)
  local is_text = type(actual) == "string" or type(actual) == "number"
    or rawget(debug.getmetatable(actual) or {}, "__tostring")
  if type(pattern) ~= "string" or not is_text then
    error(format("'matches' takes a pattern, then the text, got %s and %s", show(pattern), show(actual)), 3)
  end
  local found = captures(tostring(actual), pattern, ...)
  return found ~= nil, function() return "a match for " .. show(pattern), show(actual) end, found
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
---@return any problem If it is a string, less the place that Lua puts in front.
local function without_place(problem)
  return type(problem) == "string" and gsub(problem, "^[^\n]-:%d+: ", "", 1) or problem
end

define("error errors", 1, function(_, _, message) return message end, function(action, expected)
  local failed, problem = provoke(action)
  local is_expected = expected == nil or not differences(expected, problem)[1]
    or without_place(tostring(problem)) == expected
  local function explain()
    return expected == nil and "an error" or "the error " .. show(expected), failed and show(problem) or "no error"
  end
  return failed and is_expected, explain, { without_place(problem) }
end)

define("error_matches error_match matches_error match_error", 2, match_message, function(action, pattern, ...)
  if type(pattern) ~= "string" then error("'error_matches' takes a function, then a pattern", 3) end
  local failed, problem = provoke(action)
  local text = tostring(problem)
  local found = failed and (captures(without_place(text), pattern, ...) or captures(text, pattern, ...))
  local function explain() return "an error that matches " .. show(pattern), failed and show(problem) or "no error" end
  return found and true or false, explain, found or { without_place(problem) }
end)

--- Runs a function in a copy of the process, which is expected to die.
---@param names string
---@param wanted string
---@param cause string What the report must have, besides the test's own text.
local function define_death(names, wanted, cause)
  define(names, 1, function(_, _, message) return message end, function(action, text)
    if type(action) ~= "function" then error("expected a function to call, got " .. show(action), 3) end
    local outcome, report = tools.provoke_crash(action)
    if outcome == "raised" then error(format("the function raised an error, not %s: %s", wanted, report), 3) end
    local is_expected = outcome == "crashed" and find(report, cause, 1, true) and find(report, text or "", 1, true)
    local function explain()
      return wanted .. (text and " with " .. show(text) or ""), outcome == "returned" and "a normal return" or report
    end
    return is_expected and true or false, explain, { report }
  end)
end

define_death("crashes crash", "a crash", "")
define_death("aborts abort", "an abort", "SIGABRT")

--- The checks that follow `assert.spy(s)`. Each has the spy, or the stand-in of `rhost.mock`, as its first argument.
---@param names string
---@param phrase string
---@param accepts fun(count: integer, given: integer): boolean
local function define_count(names, phrase, accepts)
  define(names, phrase == "" and 1 or 2, function() end, function(spy, given)
    local count = type(spy.calls) == "table" and #spy.calls or spy.calls
    local wanted = given and format("%s%d call%s", phrase, given, given == 1 and "" or "s") or "a call"
    return accepts(count, given), function() return wanted, tostring(count) end
  end)
end

define_count("called", "", function(count, given) return count == (given or math.max(count, 1)) end)
define_count("called_at_least", "at least ", function(count, given) return count >= given end)
define_count("called_at_most", "at most ", function(count, given) return count <= given end)
define_count("called_more_than", "more than ", function(count, given) return count > given end)
define_count("called_less_than", "less than ", function(count, given) return count < given end)

---@param values table Packed.
---@return string
local function show_list(values)
  local texts = {}
  for index = 1, values.n do texts[index] = show(values[index]) end
  return "(" .. table.concat(texts, ", ") .. ")"
end

for name, field in pairs { called_with = "calls", returned_with = "returnvals" } do
  define(name, 1, function() end, function(spy, ...)
    if type(spy[field]) ~= "table" then error(format("'%s' needs a spy; `rhost.mock` only counts", name), 3) end
    local expected, is_found, seen = table.pack(...), false, {}
    for _, values in ipairs(spy[field]) do is_found = is_found or tools.spies().all_fit(expected, values) end
    return is_found, function()
      for index = 1, math.min(#spy[field], MOST_DIFFERENCES) do seen[index] = show_list(spy[field][index].vals) end
      local wanted = field == "calls" and "a call with " or "a call that returns "
      return wanted .. show_list(expected), seen[1] and table.concat(seen, ", ") or "no call"
    end
  end)
end

---@param name string
---@param is_negated boolean
---@return function
local function assertion(name, is_negated)
  local definition = assertions[name]
  return function(...)
    local needs, count = definition.needs, select("#", ...)
    if count < needs then
      error(format("'%s' needs %d argument%s, got %d", name, needs, needs > 1 and "s" or "", count), 2)
    end
    local holds, explain, results = definition.check(...)
    if (not holds) == is_negated then
      if results then return table.unpack(results, 1, math.max(#results, 1)) end
      return ...
    end
    local wanted, got = explain(debug.getinfo(2, "Sl"))
    local message = definition.message(...)
    local separator = #wanted + #got > 60 and "\ngot " or ", got "
    local text = "expected " .. (is_negated and "anything but " or "") .. wanted .. separator .. got
    error(message == nil and text or tostring(message) .. "\n" .. text, 2)
  end
end

local NEGATES = { is = false, are = false, has = false, does = false, was = false, ["not"] = true, no = true }

---@param key string
---@param rest string The end of `key`, from the first word that is not known.
---@return string
local function describe_unknown(key, rest)
  local word, others = match(rest, "^([^_]*)(.*)")
  local meant = nearest_key(rest, assertions)
  if not meant then
    meant = nearest_key(word, NEGATES)
    meant = meant and meant .. others
  end
  local hint = meant and format("; did you mean '%s%s'?", string.sub(key, 1, #key - #rest), meant) or ""
  return format("there is no assertion named '%s'%s", key, hint)
end

--- What `assert` is after some words.
---@param is_negated boolean
---@param call function? What calling it does.
---@param spy table? What `assert.spy` was given.
---@return table
local function after_words(is_negated, call, spy)
  local function index(_, key)
    local negated, rest = is_negated, string.lower(tostring(key))
    while NEGATES[match(rest, "^[^_]*")] ~= nil do
      negated, rest = negated ~= NEGATES[match(rest, "^[^_]*")], match(rest, "^[^_]*_?(.*)")
    end
    if rest == "" then return after_words(negated, nil, spy) end
    if rest == "spy" or rest == "stub" then
      return function(subject)
        local is_spy = tools.spies().spy.is_spy(subject) or type(subject) == "table" and subject.calls
        return after_words(negated, nil, is_spy and subject or error("expected a spy, got " .. show(subject), 2))
      end
    end
    if not assertions[rest] then error(describe_unknown(tostring(key), rest), 2) end
    local check = assertion(rest, negated)
    return spy and function(...) return check(spy, ...) end or check
  end
  return setmetatable({}, { __index = index, __call = call })
end

return after_words(false, function(_, ...)
  local holds, message = ...
  if holds then return ... end
  if message == nil then error("assertion failed!", 2) end
  error(message, 0)
end)
