-- What the REPL adds to Lua: `help`, and locals that outlast their entry.
--
-- An entry becomes a function that has the earlier locals as upvalues, and that ends by handing over a closure which
-- mentions every word of the entry. Those of the words that are locals are then that closure's upvalues. Entries share
-- the variables themselves, so a function of an earlier entry sees a later assignment.

local rhost = require "rhost"
local concat, format, gmatch, gsub = table.concat, string.format, string.gmatch, string.gsub

local USAGE = [[
help(x)     describes a module, a class, a function, a handle or a name, as in help(zlib.crc32)
Tab         completes names
Ctrl-C      drops the entry, or interrupts it
Ctrl-D      leaves
The value of an expression is printed, a `local` lasts, and the `rhost` library is a global.]]

---@type table<string, [function, integer]> For each local, a closure that has it, and as which upvalue.
local locals = {}

---@param closure function
---@return table<string, integer>
local function upvalues(closure)
  local indices = {}
  for index = 1, debug.getinfo(closure, "u").nups do indices[debug.getupvalue(closure, index)] = index end
  return indices
end

---@param closure function
local function keep(closure)
  for name, index in pairs(upvalues(closure)) do
    if name ~= "_ENV" then locals[name] = { closure, index } end
  end
end

--- The distinct names in an entry, and those of them that are locals already.
---@param source string
---@return string[] names, string[] known
local function names_in(source)
  local names, known, is_seen = {}, {}, { _ENV = true }
  for word in gmatch(source, "[%a_][%w_]*") do
    if not is_seen[word] and load("local " .. word) then
      names[#names + 1], known[#known + 1] = word, locals[word] and word or nil
    end
    is_seen[word] = true
  end
  return names, known
end

--- Compiles an entry that is known to be valid.
---@param source string
---@return function
local function compile(source)
  local names, known = names_in(source)
  -- Lua folds a constant away, which would leave nothing to keep.
  source = gsub(source, "^(%s*local%s+[%w_]+)%s*<const>", "%1")
  table.insert(known, 1, "__keep")
  local start = format("local %s = ...; return function(...) %s\n", concat(known, ","), source)
  -- Nothing can follow a `return`.
  local maker = load(format("%s;__keep(function() return %s end) end", start, concat(names, ",")), "=stdin")
  local entry = (maker or assert(load(start .. "end", "=stdin")))(keep)
  for name, index in pairs(upvalues(entry)) do
    if locals[name] then debug.upvaluejoin(entry, index, locals[name][1], locals[name][2]) end
  end
  return entry
end

--- The locals' present values, for completion.
---@return table<string, any>
local function values()
  local found = {}
  for name, place in pairs(locals) do found[name] = select(2, debug.getupvalue(place[1], place[2])) end
  return found
end

local help = setmetatable({}, {
  __call = function(_, subject) return subject == nil and USAGE or rhost.help(subject) end,
  __tostring = function() return USAGE end,
})
if rawget(_G, "help") == nil then rawset(_G, "help", help) end
if rawget(_G, "rhost") == nil then rawset(_G, "rhost", rhost) end

return compile, values
