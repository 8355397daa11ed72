-- g++ -shared -fPIC lib.cpp -o libcase.so && rhost run run.lua --bind libcase.so --iface case.i --c++
local home = require "home"

---A sensor whose day is warmest at three in the afternoon.
local function summer()
  return swig_derive(home.Sensor(), { celsius = function(_, hour) return 28 - math.abs(hour - 15) end })
end

local thermostat = home.Thermostat(summer())
print(table.concat(thermostat:plan { 3, 9, 15 }, ", "))
print(thermostat:decide(0) == home.Thermostat.Action_Heat)
print(pcall(home.Thermostat, summer(), 25, 20))
