local expect, m = require "expect", require "tanks"
local eq = expect.eq
do
  local tank = m.Tank(10)
  eq({ tank:drain(2), tank.gallons, m.tanks }, { 8, 2, 1 })
  tank.gallons = 5
  eq({ tank.litres, m.Tank.largest(), m.Tank_largest() }, { 20, 500, 500 })
end
expect.gc()
eq(m.tanks, 0)
