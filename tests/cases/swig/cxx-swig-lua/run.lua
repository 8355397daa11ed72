local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.GREETING, m.LETTER, m.MONDAY, m.name, m.FIXED, m.twice(4), m.motto }, { "hello", "c", 4, "abc", 3, 8 })
m.name, m.motto = "xy", "go"
fails(function() m.FIXED = 4 end)
eq({ m.name, m.motto, m.corner(m.grid), m.x_of(m.corners), m.x_of(nil), m.unpack(m.pack()) }, { "xy", "go", 4, 1, -1, 7 })
eq({ m.negate { 1, 2 }, m.sum { 1, 2, 3 }, m.swap(5) }, { { -1, -2 }, 6, 0, 5 })
local doubles, points, cell, board = m.Doubles(2), m.new_points(2), m.new_cell(), m.Board()
doubles[0] = 1.5
m.points_setitem(points, 1, m.points_getitem(m.corners, 1))
m.cell_assign(cell, 9)
board.cells, board.title = m.corners, "board"
eq({ m.first(doubles), m.points_getitem(points, 1).x, m.cell_value(cell), m.x_of(board.cells), board.title }, { 1.5, 2, 9, 1, "board" })
eq({ m.sum_x { m.corners, m.points_getitem(points, 1) }, m.apply(m.operation) }, { 3, 5 })
m.delete_points(points); m.delete_cell(cell)
