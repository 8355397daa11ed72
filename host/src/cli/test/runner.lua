-- Runs one test file: collects its blocks and tests under busted's names, chooses among them, and runs each.

---@class rhost.Worker
---@field file function
---@field assert table
---@field show fun(value: any): string
---@field spies fun(): table What `spy.lua` gives, loaded when it is first needed.
---@field filter string?
---@field lines integer[] If any, only the tests at these lines run.
---@field choose (fun(worker: rhost.Worker, tests: rhost.Test[]): rhost.Test[])?
---@field only_lists boolean
---@field is_stopping fun(): boolean
---@field begun table<string, boolean> The keys of the tests that an earlier worker has run.
---@field is_in_shard fun(rank: integer): boolean
---@field matching fun(count: integer)
---@field begin fun(name: string, has_more: boolean, key: string?, line: integer?)
---@field pass fun()
---@field skip fun(reason: string)
---@field fail fun(message: string)
---@field with_suggestion fun(message: string): string
---@field live fun(): integer How many C objects Lua owns.
---@field leaks (fun(): string?)? With `--leaks`: describes the objects made since the last call and not destroyed.
---@field begin_c_leaks function? With `--c-leaks`.
---@field c_leaks (fun(): string?)?
---@field erase_dead_addresses function?
---@field sanitize function? Ends the process if LeakSanitizer finds a leak.
---@field when_test_ends fun(undo: function) Set here, for `spy.lua`.
local worker = ...

---@class rhost.Block
---@field name string With the names of the blocks around it.
---@field path rhost.Block[] From the file's own block down to this one.
---@field line integer?
---@field body function? Kept only to find the tests at a line.
---@field undos function[] What reverts the stubs and mocks of its `setup`.
---@field hooks table<string, function[]>
---@field is_open boolean? Its `setup` has run, and its `teardown` has not.
---@field problem any What its `setup` raised.

---@class rhost.Test
---@field name string
---@field key string? Tells apart tests of one name, and is valid UTF-8.
---@field line integer
---@field block rhost.Block
---@field body function?
---@field problem string? What a broken `describe` raised.

local format, gsub = string.format, string.gsub
local concat, unpack = table.concat, table.unpack
local getinfo, traceback = debug.getinfo, debug.traceback

-- Output reaches the supervisor in order, and before any crash.
io.stdout:setvbuf("no")

--- The metatable of what `pending` raises inside a test.
local Skip = {}

--- Calls a function, and returns nothing, a `Skip` or an error's text with its traceback.
---@param action function
---@return string|table|nil
local function attempt(action)
  local ok, problem = xpcall(action, function(raised)
    if getmetatable(raised) == Skip then return raised end
    return traceback(type(raised) == "string" and raised or worker.show(raised), 2)
  end)
  if not ok then return problem end
end

---@param parent rhost.Block?
---@param name string
---@return rhost.Block
local function new_block(parent, name)
  local block = { name = name, hooks = { setup = {}, teardown = {}, before_each = {}, after_each = {} } }
  block.undos = {}
  block.path = parent and { unpack(parent.path) } or {}
  block.path[#block.path + 1] = block
  return block
end

---@type (rhost.Test|function|false)[] Once tests run, only their bodies.
local tests = {}
---@type rhost.Block? The block being collected; nil once tests run.
local collecting = new_block(nil, "")
---@type function[]? What the running test gave to `finally`.
local finalizers = nil

---@type function[] Where the stubs and mocks that are made now are noted. Those of the file itself last.
local undos = {}

function worker.when_test_ends(undo) undos[#undos + 1] = undo end

local rhost = require "rhost"
local mock = rhost.mock

function rhost.mock(name, action)
  local ok, made = pcall(mock, name, action)
  if not ok then error((gsub(made, "^[^\n]-:%d+: ", "", 1)), 2) end
  worker.when_test_ends(made.revert)
  return made
end

--- Reverts stubs and mocks, the latest first.
---@param list function[]
local function undo_all(list)
  for index = #list, 1, -1 do table.remove(list, index)() end
end

--- Checks a call of `describe` or its kin, and returns the block that it belongs to.
---@param word string
---@param body any
---@return rhost.Block
local function enclosing(word, body)
  if not collecting then error(format("'%s' cannot be called while a test runs", word), 3) end
  if type(body) ~= "function" then error(format("'%s' needs a function, got %s", word, type(body)), 3) end
  return collecting
end

---@param block rhost.Block
---@param name any
---@return string
local function full_name(block, name)
  return block.name == "" and tostring(name) or block.name .. " " .. tostring(name)
end

local words = { assert = worker.assert }

for _, name in ipairs { "spy", "stub", "mock", "match" } do
  local library = setmetatable({}, {
    __index = function(_, key) return worker.spies()[name][key] end,
    __call = function(_, ...) return worker.spies()[name](...) end,
  })
  package.loaded["luassert." .. name] = library
  -- A bound module may have the name.
  words[name] = rawget(_G, name) or library
end

function words.describe(name, body)
  local parent = enclosing("describe", body)
  collecting = new_block(parent, full_name(parent, name))
  local line = getinfo(2, "l").currentline
  collecting.line, collecting.body = line, worker.lines[1] and body
  local problem = attempt(body)
  if problem then
    tests[#tests + 1] = { name = collecting.name, block = collecting, problem = problem, line = line }
  end
  collecting = parent
end

function words.it(name, body)
  local block = enclosing("it", body or error)
  local line = getinfo(2, "l").currentline
  tests[#tests + 1] = { name = full_name(block, name), block = block, body = body, line = line }
end

function words.pending(name)
  if not collecting then error(setmetatable({ reason = tostring(name or "") }, Skip)) end
  tests[#tests + 1] = { name = full_name(collecting, name), block = collecting, line = getinfo(2, "l").currentline }
end

function words.finally(action)
  if not finalizers then error("'finally' can only be called in a test", 2) end
  finalizers[#finalizers + 1] = action
end

for _, word in ipairs { "setup", "teardown", "before_each", "after_each" } do
  words[word] = function(hook)
    local hooks = enclosing(word, hook).hooks[word]
    hooks[#hooks + 1] = hook
  end
end

words.context, words.spec, words.test = words.describe, words.it, words.it
words.lazy_setup, words.strict_setup = words.setup, words.setup
words.lazy_teardown, words.strict_teardown = words.teardown, words.teardown

--- Runs hooks until one fails.
---@param hooks function[]
---@return string|table|nil problem
local function prepare(hooks)
  for _, hook in ipairs(hooks) do
    local problem = attempt(hook)
    if problem then return problem end
  end
end

--- Runs every hook, and adds what they raise to `problems`.
---@param hooks function[]
---@param problems any[]
local function clean_up(hooks, problems)
  for _, hook in ipairs(hooks) do problems[#problems + 1] = attempt(hook) end
end

--- Runs the `setup` of each block around a test that has not had it. A failed one fails all of its tests.
---@param test rhost.Test
---@return string|table|nil problem
local function open_blocks(test)
  for _, block in ipairs(test.block.path) do
    undos = block.undos
    if not block.is_open then block.is_open, block.problem = true, prepare(block.hooks.setup) end
    if block.problem then return block.problem end
  end
end

--- Destroys what a step has dropped, so that a destructor's crash is not laid on a later test.
local function collect()
  -- A destructor may let go of further objects.
  repeat
    local live = worker.live()
    collectgarbage()
  until worker.live() >= live
end

local function collect_and_sanitize()
  collect()
  if not worker.sanitize then return end
  -- A borrowed handle is not counted, and takes a second collection to go.
  collectgarbage()
  worker.erase_dead_addresses()
  worker.sanitize()
end

--- Describes the objects and the memory that outlived a test.
---@return string?
local function find_leaks()
  -- So may a finalizer written in Lua, which `collect` does not see.
  for _ = 1, 3 do collectgarbage() end
  collect()
  local objects, blocks = worker.leaks and worker.leaks(), worker.c_leaks and worker.c_leaks()
  return objects and blocks and objects .. "\n" .. blocks or objects or blocks
end

--- Runs a test between its `before_each` and `after_each` hooks.
---@param test rhost.Test
---@return any[] problems
local function run_test(test)
  local problems, path, depth = {}, test.block.path, 0
  local of_hooks, of_body = {}, {}
  finalizers, undos = {}, of_hooks
  while depth < #path and not problems[1] do
    depth = depth + 1
    problems[1] = prepare(path[depth].hooks.before_each)
  end
  if worker.leaks then worker.leaks() end -- what the hooks made may stay in a variable for the next test
  if worker.begin_c_leaks then worker.begin_c_leaks() end
  undos = of_body
  if not problems[1] then problems[1] = attempt(test.body) end
  for index = #finalizers, 1, -1 do problems[#problems + 1] = attempt(finalizers[index]) end
  finalizers, undos = nil, of_hooks
  undo_all(of_body)
  for index = depth, 1, -1 do clean_up(path[index].hooks.after_each, problems) end
  undo_all(of_hooks)
  if (worker.leaks or worker.c_leaks) and not problems[1] then problems[1] = find_leaks() end
  return problems
end

--- Ends the step with what it raised, if anything.
---@param problems any[]
local function report(problems)
  local failures, skip = {}, nil
  for _, problem in ipairs(problems) do
    if type(problem) == "table" then skip = problem else failures[#failures + 1] = problem end
  end
  if #failures > 0 then
    worker.fail(worker.with_suggestion(concat(failures, "\n")))
  elseif skip then
    worker.skip(skip.reason)
  else
    worker.pass()
  end
end

--- Ends a step, and collects its garbage. A failure is reported first, as a destructor's crash would hide it.
---@param name string
---@param has_more boolean
---@param problems any[]
local function conclude(name, has_more, problems)
  if problems[1] then
    report(problems)
    worker.begin(name .. " (collecting)", has_more)
  end
  collect_and_sanitize()
  worker.pass()
end

--- Runs the `teardown` of each block that the next test is not in.
---@param test rhost.Test
---@param following rhost.Test?
local function close_blocks(test, following)
  for depth = #test.block.path, 1, -1 do
    local block = test.block.path[depth]
    if block.is_open and not (following and following.block.path[depth] == block) then
      block.is_open, undos = false, block.undos
      if block.hooks.teardown[1] then
        local name, problems = full_name(block, "(teardown)"), {}
        worker.begin(name, following ~= nil)
        clean_up(block.hooks.teardown, problems)
        conclude(name, following ~= nil, problems)
      end
      undo_all(block.undos)
    end
  end
end

for name, value in pairs(words) do rawset(_G, name, value) end
package.loaded.busted, package.loaded.luassert = words, worker.assert

local load_problem = attempt(worker.file)
collecting = nil
if load_problem then return report { load_problem } end
collect_and_sanitize()
local chosen = worker.choose(worker, tests)
worker.choose = nil
-- Each collection takes as long as the heap is large, so a test is let go once it has run. Its body is not: what only
-- that refers to would be destroyed in some later test.
for index, test in ipairs(tests) do tests[index] = test.body or false end
for index = 1, #chosen do
  local test, following = chosen[index], chosen[index + 1]
  chosen[index] = false
  worker.begin(test.name, following ~= nil, test.key, test.line > 0 and test.line or nil)
  if worker.only_lists then
    report { test.problem or not test.body and { reason = "" } or nil }
  else
    local problem = test.problem or not test.body and { reason = "" } or open_blocks(test)
    conclude(test.name, following ~= nil, problem and { problem } or run_test(test))
    if worker.is_stopping() then return close_blocks(test, nil) end
    close_blocks(test, following)
  end
end
