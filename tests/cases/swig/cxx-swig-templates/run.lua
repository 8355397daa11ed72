local expect, m = require "expect", require "m"
local eq = expect.eq
local row, texts = m.DoubleRow(), m.TextRow()
row:set(0, 2.5); row:set(1, 3.5); texts:set(2, "end")
eq({ m.head(row), row:last(), texts:last(), m.TextRow.length(), m.DoubleRow.made }, { 2.5, 3.5, "end", 3, 1 })
eq({ m.AnyKind():name(), m.IntKind():name(), m.IntKind():only(), m.PointerKind():name() }, { "any", "int", 1, "pointer" })
eq({ m.RealTwo(1, 2).second, m.Nested(m.IntTwo(3, 4), true).first.second }, { 2, 4 })
eq({ m.biggest(1, 2), m.biggest(1, 5, 2), m.biggest("a", "b"), m.short_width() }, { 2, 5, "b", 2 })
eq({ m.Tool.zero(), m.Tool():same_text "x", m.Flock():twice() }, { 0, "x", 8 })
