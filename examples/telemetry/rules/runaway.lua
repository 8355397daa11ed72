-- A rule with a bug: it waits for a reading to change.

---@param reading { minute: integer, celsius: number }
function on_reading(reading)
  local waited = 0
  while reading.celsius > 70 do waited = waited + 1 end
end
