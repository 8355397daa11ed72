-- Times workloads, and prints "<workload> <nanoseconds per operation>" for each. A figure is the best of five runs,
-- and each run checks its result. The script's arguments choose workloads by name.
local chosen = {}
for _, name in ipairs(arg) do chosen[name] = true end

---@param name string
---@param count number
---@param run fun(n: integer): boolean
return function(name, count, run)
  if #arg > 0 and not chosen[name] then return end
  local best = math.huge
  local ok, problem = pcall(function()
    for _ = 1, 5 do
      collectgarbage()
      local start = os.clock()
      assert(run(math.floor(count)), "wrong result")
      best = math.min(best, os.clock() - start)
    end
  end)
  print(name, ok and ("%.1f"):format(best / count * 1e9) or ("unsupported (%s)"):format(problem))
end
