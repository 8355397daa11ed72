local expect, m = require "expect", require "boxes"
local one, two = m.Whole(1), m.Whole(2)

expect.eq({ one == m.Whole(1), one == two, one < two, two < one }, { true, false, true, false })
expect.eq({ (one + two).content, (3 * two).content, (0.5 * m.Real(3)).content }, { 3, 6, 1.5 })

expect.eq(m.Named():at(3), 3)
expect.eq({ m.Named().__getitem, m.Hidden().__getitem }, {})
