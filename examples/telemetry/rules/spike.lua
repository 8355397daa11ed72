-- Alerts on a reading that the last five make very unlikely.

local telemetry = require "telemetry"
local window = telemetry.window_new(5)

---@param values number[]
---@return number mean, number deviation
local function spread(values)
  local sum, squares = 0, 0
  for _, value in ipairs(values) do sum, squares = sum + value, squares + value ^ 2 end
  local mean = sum / #values
  return mean, math.sqrt(squares / #values - mean ^ 2)
end

---@param reading { minute: integer, celsius: number }
---@return { message: string }?
function on_reading(reading)
  local recent = telemetry.window_readings(window)
  telemetry.window_push(window, reading.celsius)
  if #recent < 5 then return nil end
  local mean, deviation = spread(recent)
  local chance = telemetry.erfc(math.abs(reading.celsius - mean) / deviation / math.sqrt(2))
  if chance < 1e-4 then return { message = ("%.1f is far from the usual %.1f"):format(reading.celsius, mean) } end
end
