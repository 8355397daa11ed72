-- Seeded random sequences of create, alias, borrow, store, copy, transfer, close, drop and collect, in C and in C++.
-- MODEL_SEEDS asks for more of them.
package.path = "./?.lua;" .. package.path
local Model = require "model"
local SEEDS, STEPS = tonumber(os.getenv "MODEL_SEEDS" or 6), 250

local function run(language, seed)
  math.randomseed(seed)
  local model, names = Model.new(), { "drop", "drop", "step", "step" }
  for name in pairs(language.actions) do names[#names + 1] = name end
  table.sort(names)
  for step = 1, STEPS do
    local name = step % 100 == 0 and "check_collected" or names[math.random(#names)]
    local ok, problem = xpcall(function()
      -- Small steps leave objects unreachable with their finalizers still to come.
      if name == "step" then collectgarbage "step" else (language.actions[name] or model[name])(model) end
      model:check()
    end, debug.traceback)
    if not ok then error(("seed %d, step %d, %s: %s"):format(seed, step, name, problem), 0) end
  end
  language.clear()
  model.variables, model.outside.keeps = {}, {}
  model:check_collected()
end

for _, name in ipairs { "c_actions", "cxx_actions" } do
  local language = require(name)
  for seed = 1, SEEDS do run(language, seed) end
end
