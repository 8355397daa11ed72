-- `ipairs` ends within size(), or raises.
local m = require "lib"
local steps = 0
pcall(function() for _ in ipairs(m.Tray()) do steps = steps + 1; if steps > 20 then break end end end)
assert(steps <= 3, "ipairs took " .. steps .. " steps through 3 elements")
