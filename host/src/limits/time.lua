-- Keeps a script under the time limit's hook. Lua turns hooks off in finalizers, in the message handler for a hook's
-- error, and in a coroutine that such an error ended.

---@type fun(): boolean, (fun(thread: thread): boolean), fun(action: function, ...)
local is_late, was_stopped, call_timed = ...

local error, rawget, rawset, setmetatable, type, xpcall = error, rawget, rawset, setmetatable, type, xpcall
local coroutine = coroutine or error("a time limit needs Lua's coroutine library")
local close, create, resume, status = coroutine.close, coroutine.create, coroutine.resume, coroutine.status

if debug then rawset(debug, "sethook", nil) end

function _G.xpcall(action, handler, ...)
  if type(handler) ~= "function" then return xpcall(action, handler, ...) end
  return xpcall(action, function(problem)
    if is_late() then return problem end
    return handler(problem)
  end, ...)
end

--- Each coroutine counts its instructions afresh, so a tree of short ones would never meet the hook.
---@param body function
---@return thread
local function create_in_time(body)
  if is_late() then error(false) end
  return create(body)
end

---@param thread thread
---@return boolean ok, any problem
local function close_in_time(thread)
  if was_stopped(thread) then return false, "the time limit stopped this coroutine" end
  if not close then return true end -- Lua 5.3 has nothing to close
  return close(thread)
end

--- Gives a resume's results as `coroutine.wrap` does.
---@param thread thread
---@param ok boolean
local function unwrap(thread, ok, ...)
  if ok then return ... end
  local problem = ...
  if status(thread) == "dead" then
    local closed, closing_problem = close_in_time(thread)
    if not closed then problem = closing_problem end
  end
  error(problem, 2)
end

coroutine.create, coroutine.close = create_in_time, close and close_in_time

function coroutine.wrap(body)
  local thread = create_in_time(body)
  return function(...) return unwrap(thread, resume(thread, ...)) end
end

-- Lua never finalizes a script's table itself. A companion that dies with the table runs `__gc` in a coroutine.
local companions = setmetatable({}, { __mode = "k" })
local Companion = {}

function Companion:__gc()
  companions[self.object] = nil
  local finalizer = self.metatable and rawget(self.metatable, "__gc")
  if finalizer and not is_late() then
    call_timed(resume, create(function() finalizer(self.object) end))
  end
end

function _G.setmetatable(object, metatable)
  local finalizer = nil
  if type(metatable) == "table" then finalizer = rawget(metatable, "__gc") end
  if finalizer == nil then
    setmetatable(object, metatable)
  else
    setmetatable(object, nil) -- so that any error comes while the metatable is whole
    rawset(metatable, "__gc", nil)
    setmetatable(object, metatable)
    rawset(metatable, "__gc", finalizer)
    companions[object] = companions[object] or setmetatable({ object = object }, Companion)
  end
  if companions[object] then companions[object].metatable = metatable end
  return object
end
