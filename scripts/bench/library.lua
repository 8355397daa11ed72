-- The calls that scripts make of a real C++ library, on the module `shop`, whoever provides it.
local workload, shop = require "workloads", require "shop"
local item, other, crate = shop.Item("apple", 3), shop.Item("pear", 4), shop.Crate()
local box, price, ints = shop.Box(), shop.Price(1), shop.Ints()
for i = 1, 8 do ints:push_back(i) end

workload("string_in", 1e5, function(n)
  for _ = 1, n do item:rename("apple") end
  return item:name() == "apple"
end)
workload("string_out", 1e5, function(n)
  local s
  for _ = 1, n do s = item:name() end
  return s == "apple"
end)
workload("overload", 1e5, function(n)
  local s
  for _ = 1, n do s = item:add(other) + item:add(1) end
  return s == 11
end)
workload("defaults", 1e5, function(n)
  local s
  for _ = 1, n do s = item:discounted() end
  return s == 90
end)
workload("inherited", 1e5, function(n)
  local s
  for _ = 1, n do s = crate:weight() end
  return s == 12
end)
workload("upcast", 1e5, function(n)
  local f, s = shop.weigh, nil
  for _ = 1, n do s = f(crate) end
  return s == 12
end)
workload("construct", 1e5, function(n)
  local s
  for _ = 1, n do s = shop.Item("plum", 5) end
  return s:weight() == 5
end)
workload("operator", 1e5, function(n)
  local s
  for _ = 1, n do s = price + price end
  return s.amount == 2
end)
workload("member_ref", 1e5, function(n)
  local s
  for _ = 1, n do s = item:price().amount end
  return s == 2
end)
workload("borrowed", 1e5, function(n)
  local f, s = shop.featured, nil
  for _ = 1, n do s = f() end
  return s:weight() == 7
end)
workload("nested", 1e5, function(n)
  for i = 1, n do box.front.width = i end
  return box.front.width == n
end)
workload("text_field", 1e5, function(n)
  local s
  for _ = 1, n do box.label = "glass"; s = box.label end
  return s == "glass"
end)
workload("global", 1e5, function(n)
  shop.shop_opened = 0
  for _ = 1, n do shop.shop_opened = shop.shop_opened + 1 end
  return shop.shop_opened == n
end)
workload("ten_args", 1e5, function(n)
  local f, s = shop.ten, nil
  for _ = 1, n do s = f(1, 2, 3, 4, 5, 6, 7, 8, 9, 10) end
  return s == 55
end)
workload("vector_at", 1e5, function(n)
  local s
  for _ = 1, n do s = ints[3] end
  return s == 4
end)
workload("vector_arg", 1e5, function(n)
  local f, s = shop.sum, nil
  for _ = 1, n do s = f(ints) end
  return s == 36
end)
workload("extend", 1e5, function(n)
  local s
  for _ = 1, n do s = item:twice() end
  return s == 6
end)
workload("exception", 1e5, function(n)
  local f, s = shop.risky, nil
  for _ = 1, n do s = f(1) end
  return s == 2
end)
workload("typemap", 1e5, function(n)
  local f, s = shop.describe, nil
  for _ = 1, n do s = f(item) end
  return s == 5
end)
