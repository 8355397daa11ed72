-- Scripts the C library straight from the system's own headers.
--   rhost run scripts/hello.lua
local rhost = require "rhost"
local libm = rhost.bind { lib = "m", iface = "math.h" }
local stdlib = rhost.bind { iface = "stdlib.h" }

print(("hypot(3, 4) = %g, and M_PI = %.5f"):format(libm.hypot(3, 4), libm.M_PI))

-- A struct returned by value.
local division = stdlib.div(17, 5)
print(("17 = 5 * %d + %d"):format(division.quot, division.rem))

-- C sorts an array in place, calling back into Lua.
local numbers = rhost.array("int", { 30, 10, 20 })
stdlib.qsort(numbers, #numbers, rhost.sizeof "int", function(a, b)
  return rhost.cast("const int *", a)[1] - rhost.cast("const int *", b)[1]
end)
print("sorted: " .. table.concat(numbers, " "))

-- A mistake is a Lua error, not a truncation or a crash.
print(select(2, pcall(stdlib.abs, 2 ^ 40)))
