-- One kind of call at a time, on the modules `work` and `meter`, whoever provides them.
local workload, work = require "workloads", require "work"
local has_meter, meter = pcall(require, "meter")

---@param x number
---@param y number
local function vec(x, y)
  local v = work.Vec()
  v.x, v.y = x, y
  return v
end

local thousand = {}
for i = 1, 1000 do thousand[i] = i + 0.5 end

workload("nop", 1e6, function(n)
  local f = work.nop
  for _ = 1, n do f() end
  return true
end)
workload("add", 1e6, function(n)
  local f, s = work.add, 0
  for _ = 1, n do s = f(s, 1) end
  return s == n
end)
workload("mix6", 5e5, function(n)
  local f, s = work.mix, 0
  for _ = 1, n do s = f(1, 2.5, 3, 4.5, 5, 6.5) end
  return s == 22.5
end)
workload("string", 1e6, function(n)
  local f, s = work.length, 0
  for _ = 1, n do s = f("hello, world") end
  return s == 12
end)
workload("outputs", 5e5, function(n)
  local f, q, r = work.divide, 0, 0
  for _ = 1, n do q, r = f(17, 5) end
  return q == 3 and r == 2
end)
workload("field", 2e5, function(n)
  local v = vec(0, 0)
  for _ = 1, n do v.x = v.x + 1 end
  return v.x == n
end)
workload("pointers", 5e5, function(n)
  local f, a, s = work.dot, vec(1, 2), 0
  for _ = 1, n do s = f(a, a) end
  return s == 5
end)
workload("by_value", 1e5, function(n)
  local f, a, b = work.scaled, vec(1, 2), vec(0, 0)
  for _ = 1, n do b = f(a, 2) end
  return b.y == 4
end)
workload("table_in", 2e3, function(n)
  local f, s = work.total, 0
  for _ = 1, n do s = f(thousand) end
  return s == 501000
end)
workload("table_inout", 1e3, function(n)
  local f, t = work.twice, {}
  for _ = 1, n do t = f(thousand) end
  return t[1000] == 2001
end)
workload("new_free", 1e5, function(n)
  local new, free = work.counter_new, work.counter_free
  for _ = 1, n do free(new()) end
  return new() ~= nil
end)
workload("callback", 5e5, function(n) return work.fold(function(acc) return acc + 1 end, n) == n end)
workload("array_index", 2e5, function(n)
  local array = work.Doubles(4)
  for _ = 1, n do array[2] = array[2] + 1 end
  return array[2] == n
end)
if has_meter then
  workload("method", 5e5, function(n)
    local object, s = meter.Meter(), 0
    for _ = 1, n do s = object:advance(1) end
    return s == n
  end)
  workload("virtual", 5e5, function(n)
    local object, s = meter.Meter(), 0
    for _ = 1, n do s = object:step(1) end
    return s == n
  end)
end
