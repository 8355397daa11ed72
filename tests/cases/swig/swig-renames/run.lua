local expect, m = require "expect", require "names"
local eq, fails = expect.eq, expect.fails
eq({ m.open(), m.depth(), m.plainName(), m.late(), m.c_function() }, { 1, 2, 3, 5, 6 })
for _, name in ipairs { "wx_open", "private_one", "too_late", "SECRET_ONE", "Secret_one", "WX_LIMIT", "tag_gauge" } do
  eq(m[name], nil)
end
eq({ m.LIMIT, m.Tide_flood, m.HALF, m.WHOLE, m.WORD, m.LETTER }, { 3, 1, 0.5, 7, "twoparts", "q" })

local gauge = m.Gauge()
gauge.c_end, gauge.height, gauge.range.high = 1, 2, 3
eq({ gauge.c_end, gauge.height, gauge.range.high, gauge.fixed }, { 1, 2, 3, 0 })

m.free_value, m.spared_value = 10, 30
fails(function() m.fixed_value = 20 end)
eq({ m.free_value, m.fixed_value, m.spared_value }, { 10, 2, 30 })
