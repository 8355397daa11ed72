local expect, m = require "expect", require "m"
local eq = expect.eq
local a, b = m.Number(7), m.Number(2)
eq({ (a + b).value, (a - b).value, (-a).value, (a * 3).value, (a * b).value, (a / b).value }, { 9, 5, -7, 21, 1400, 3 })
eq({ a == m.Number(7), a ~= b, b < a, a <= a, a > b, a >= b }, { true, true, true, true, true, true })
eq({ a(), a(1, 2), b[0], b[1], tostring(a), m.difference(a, 3).value }, { 7, 10, 0, 1, "#7", 4 })
b[3] = 1
b:increment(); b:add_to(5)
a:assign(b)
eq(a:to_int(), 16)
local special = m.Special(5)
eq({ (special + a).value, special == m.Special(5), tostring(special), special[2] }, { 21, true, "#5", 1 })
