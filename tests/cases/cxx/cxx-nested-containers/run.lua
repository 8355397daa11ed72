local expect, m = require "expect", require "lib"
local eq = expect.eq

eq(m.corner { { 1 }, { 2, 3 } }, 3)
eq(m.cube(), { { { 1, 2 }, { 3 } }, {} })
local entries = m.entries()
eq({ #entries, entries[2].first, entries[2].second }, { 2, "a key that is too long to be local", 2 })
eq(m.buried()[1].second, { { "x" } })
eq({ m.shared()[1].x, m.shared()[2] }, { 4 })
eq(m.unique()[1].x, 5)
eq(m.triples(), { { 1, 2, 3 }, { 4, 5, 6 } })
eq(m.roots(), { { re = 0, im = 1 }, { re = 0, im = -1 } })
eq(m.last_content {}, -1)
eq(m.last_cell { rows = { { 1 }, { 6 } } }, 6)
eq(m.offer(function(grid) return grid[1][2] end), 8)

eq(m.Fault("no fuel"):what(), "no fuel")
