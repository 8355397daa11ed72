-- busted's `spy`, `stub`, `mock` and `match`.

---@type { differences: (fun(expected: any, actual: any): string[]), when_test_ends: fun(undo: function) }
local tools = ...
local differences, when_test_ends = tools.differences, tools.when_test_ends

local pack, unpack = table.pack, table.unpack

--- A list of arguments or results, as it was at the time and as the very values.
---@alias rhost.Values { vals: table, refs: table }

---@param value any
---@param copies table<table, table>
---@return any
local function snapshot(value, copies)
  if type(value) ~= "table" or getmetatable(value) ~= nil then return value end
  if not copies[value] then
    copies[value] = {}
    for key, item in next, value do copies[value][key] = snapshot(item, copies) end
  end
  return copies[value]
end

---@return rhost.Values
local function record(...)
  local values = pack(...)
  return { vals = snapshot(values, {}), refs = values }
end

local Matcher = { __tostring = function(matcher) return "match." .. matcher.name end }

---@param expected any
---@param value any
---@param original any
---@return boolean
local function fits(expected, value, original)
  if getmetatable(expected) == Matcher then return expected.accepts(value, original) and true or false end
  if type(expected) ~= "table" or type(value) ~= "table" or rawequal(expected, original) then
    return rawequal(expected, original) or not differences(expected, value)[1]
  end
  if not differences(expected, value)[1] then return true end
  -- There may be matchers inside.
  for key, item in next, expected do
    if item == expected or not fits(item, value[key], original[key]) then return false end
  end
  for key in next, value do
    if expected[key] == nil then return false end
  end
  return true
end

---@param expected table Packed.
---@param values rhost.Values
---@return boolean
local function all_fit(expected, values)
  for index = 1, math.max(expected.n, values.vals.n) do
    if not fits(expected[index], values.vals[index], values.refs[index]) then return false end
  end
  return true
end

--- Each takes the value, the very value, and the matcher's own arguments.
---@type table<string, fun(value: any, original: any, ...): any>
local tests = {
  ["true"] = function(value) return value == true end,
  ["false"] = function(value) return value == false end,
  truthy = function(value) return value end,
  falsy = function(value) return not value end,
  same = function(value, _, expected) return not differences(expected, value)[1] end,
  equal = function(_, original, expected) return original == expected end,
  ref = function(_, original, expected) return rawequal(original, expected) end,
  near = function(value, _, expected, most) return type(value) == "number" and math.abs(value - expected) <= most end,
  match = function(value, _, ...) return type(value) == "string" and string.find(value, ...) end,
}
tests.equals, tests.matches = tests.equal, tests.match
for _, kind in ipairs { "nil", "boolean", "number", "string", "table", "function", "userdata", "thread" } do
  tests[kind] = function(value) return type(value) == kind end
end

local NEGATES = { is = false, are = false, has = false, does = false, was = false, ["not"] = true, no = true }

--- `match`, after some of the words of a name such as `is_not.string`.
---@param is_negated boolean
---@return table
local function matchers(is_negated)
  return setmetatable({}, { __index = function(_, key)
    local negated, rest = is_negated, string.lower(key)
    while NEGATES[string.match(rest, "^[^_]*")] ~= nil do
      negated, rest = negated ~= NEGATES[string.match(rest, "^[^_]*")], string.match(rest, "^[^_]*_?(.*)")
    end
    if rest == "" then return matchers(negated) end
    local test = tests[rest] or error(string.format("there is no matcher named '%s'", key), 2)
    return function(...)
      local given = pack(...)
      local function accepts(value, original)
        return (not test(value, original, unpack(given, 1, given.n))) == negated
      end
      return setmetatable({ name = key .. "()", accepts = accepts }, Matcher)
    end
  end })
end

local match = matchers(false)
match._ = setmetatable({ name = "_", accepts = function() return true end }, Matcher)

---@class rhost.Spy
---@field calls rhost.Values[]
---@field returnvals rhost.Values[]
---@field callback function
---@field undo function?
local Spy = {}

--- A spy is a function, so that C can take it as a callback. Its fields are here, behind the metatable of functions.
---@type table<function, table>
local fields = setmetatable({}, { __mode = "k" })

---@param value function
---@return table
local function fields_of(value) return fields[value] or error("attempt to index a function value", 3) end

debug.setmetatable(print, {
  __index = function(value, key) return fields_of(value)[key] or Spy[key] end,
  __newindex = function(value, key, item) fields_of(value)[key] = item end,
  __close = function(value) value:revert() end,
})

function Spy:clear()
  self.calls, self.returnvals = {}, {}
  return self
end

function Spy:revert()
  local undo = self.undo
  self.undo = nil
  if undo then undo() end
  return self.callback
end

---@param value any
---@return boolean
local function is_callable(value)
  return type(value) == "function" or rawget(debug.getmetatable(value) or {}, "__call") ~= nil
end

local spy, stub, mock = {}, {}, {}

function spy.is_spy(value) return fields[value] ~= nil end

function spy.new(callback)
  callback = callback or function() end
  if not is_callable(callback) then error("a spy needs a function, got " .. type(callback), 2) end
  local own = Spy.clear { callback = callback }
  local function made(...)
    own.calls[#own.calls + 1] = record(...)
    local results = record(own.callback(...))
    own.returnvals[#own.returnvals + 1] = results
    return unpack(results.refs, 1, results.refs.n)
  end
  fields[made] = own
  return made
end

--- Puts a spy in a field, until it is reverted or the test ends.
---@param holder table
---@param key any
---@param stand_in rhost.Spy
---@return rhost.Spy
local function install(holder, key, stand_in)
  local former = holder[key]
  holder[key] = stand_in
  function stand_in.undo() holder[key] = former end
  when_test_ends(function() stand_in:revert() end)
  return stand_in
end

function spy.on(holder, key)
  if spy.is_spy(holder[key]) then return holder[key] end
  if not is_callable(holder[key]) then error(string.format("there is no function '%s' to spy on", key), 2) end
  return install(holder, key, spy.new(holder[key]))
end

--- Gives a table `returns` and `invokes`, which choose what a stub does.
---@param target table
---@param owner rhost.Spy
---@param choose fun(action: function)
---@return table
local function with_choices(target, owner, choose)
  function target.invokes(action)
    choose(action)
    return owner
  end
  function target.returns(...)
    local results = pack(...)
    return target.invokes(function() return unpack(results, 1, results.n) end)
  end
  return target
end

function stub.new(holder, key, ...)
  if holder == nil and key == nil then holder, key = {}, "" end
  if type(holder) ~= "table" or key == nil then error("a stub needs a table and a key, or neither", 2) end
  local cases, default = {}, nil
  local made = spy.new(function(...)
    for index = #cases, 1, -1 do
      if all_fit(cases[index].arguments, record(...)) then return cases[index].action(...) end
    end
    return default(...)
  end)
  made.by_default = with_choices({}, made, function(action) default = action end)
  made.returns, made.invokes = made.by_default.returns, made.by_default.invokes
  function made.on_call_with(...)
    local arguments = pack(...)
    return with_choices({}, made, function(action) cases[#cases + 1] = { arguments = arguments, action = action } end)
  end
  if select("#", ...) == 1 and is_callable(...) then made.invokes(...) else made.returns(...) end
  return install(holder, key, made)
end

--- Visits each field of a table and of the tables in it.
---@param holder table
---@param visit fun(holder: table, key: any, value: any)
---@param seen table<table, boolean>
---@return table holder
local function each_field(holder, visit, seen)
  seen[holder] = true
  for key, value in pairs(holder) do
    if type(value) ~= "table" then
      visit(holder, key, value)
    elseif not seen[value] then
      each_field(value, visit, seen)
    end
  end
  return holder
end

function mock.new(object, uses_stubs)
  local replace = uses_stubs and stub.new or spy.on
  local function visit(holder, key, value) return type(value) == "function" and replace(holder, key) end
  return each_field(object, visit, {})
end

for _, action in ipairs { "revert", "clear" } do
  mock[action] = function(object)
    return each_field(object, function(_, _, value) return spy.is_spy(value) and value[action](value) end, {})
  end
end

for _, library in ipairs { spy, stub, mock } do
  setmetatable(library, { __call = function(_, ...) return library.new(...) end })
end

return { spy = spy, stub = stub, mock = mock, match = match, all_fit = all_fit }
