-- `rhost.mock`. Of a function's open stand-ins, the latest answers.

---@type (fun(name: any, action: any): string), fun(name: any, dispatch: function): function, fun(is_on: boolean)
local identify, intercept = ...
local setmetatable = setmetatable

---@class rhost.StandIn
---@field calls integer
---@field revert fun()

---@class rhost.Mocked
---@field [integer] { stand_in: rhost.StandIn, action: function }
---@field switch fun(is_on: boolean)

---@type table<string, rhost.Mocked>
local by_symbol = {}

local StandIn = { __name = "rhost.mock", __close = function(stand_in) stand_in.revert() end }

---@param name string|function
---@return rhost.Mocked
local function prepare(name)
  local mocked, real = {}, nil
  real, mocked.switch = intercept(name, function(...)
    local latest = mocked[#mocked]
    -- A library may have copied the stand-in's address.
    if not latest then return real(...) end
    latest.stand_in.calls = latest.stand_in.calls + 1
    return latest.action(real, ...)
  end)
  return mocked
end

---@param name string|function
---@param action fun(real: function, ...): any
---@return rhost.StandIn
return function(name, action)
  local symbol = identify(name, action)
  local mocked = by_symbol[symbol] or prepare(name)
  by_symbol[symbol] = mocked
  mocked.switch(true)
  local stand_in = setmetatable({ calls = 0 }, StandIn)
  mocked[#mocked + 1] = { stand_in = stand_in, action = action }
  function stand_in.revert()
    local kept = 0
    for index = 1, #mocked do
      local entry = mocked[index]
      mocked[index] = nil
      if entry.stand_in ~= stand_in then kept, mocked[kept + 1] = kept + 1, entry end
    end
    if kept == 0 then mocked.switch(false) end
  end
  stand_in.close = stand_in.revert
  return stand_in
end
