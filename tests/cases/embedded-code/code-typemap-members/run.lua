local expect, m = require "expect", require "m"
local eq = expect.eq
local panel = m.Panel()
panel.level, panel.corner, panel.on = 50, { 1.5, 2.5 }, "yes"
eq({ panel.level, panel.corner, panel.on }, { 10, { 1.5, 2.5 }, true })
eq(m.power, false)
m.limit, m.power = 4, true
eq({ m.limit, m.power }, { 8, true })
