-- Alerts when three rises in a row would reach the ceiling within five minutes.

local telemetry = require "telemetry"
local window, ceiling = telemetry.window_new(4), setting "ceiling"

---@param reading { minute: integer, celsius: number }
---@return { message: string }?
function on_reading(reading)
  telemetry.window_push(window, reading.celsius)
  local last = telemetry.window_readings(window)
  if #last < 4 or not (last[1] < last[2] and last[2] < last[3] and last[3] < last[4]) then return nil end
  local minutes = (ceiling - last[4]) / ((last[4] - last[1]) / 3)
  if minutes < 5 then return { message = ("reaches %.0f in %.1f minutes"):format(ceiling, minutes) } end
end
