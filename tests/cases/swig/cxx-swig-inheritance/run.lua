local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
local square = m.Square(3)
eq({ square:area(), square.x, square.tag, square:describe(), square:itself().side }, { 9, 1, 7, "area 9", 3 })
eq({ m.area_of(square), m.code_of(square), m.Square.dimensions(), m.Cube():area() }, { 9, -7, 2, 4 })
expect.gc()
m.destroyed = 0
eq(m.make(2):describe(), "area 4")
expect.gc()
eq({ m.destroyed, square.side }, { 1, 3 })
local bottom = m.Bottom()
bottom.top = 10
eq({ bottom.left, bottom.right, bottom.bottom, bottom:who(), m.top_of(bottom), m.right_of(bottom) }, { 2, 3, 4, 3, 10, 3 })
local shown = m.Shown()
eq({ shown:shy(), shown:open(1), shown:open(1, 2), m.Secret():other(), m.use_hidden(shown) }, { 1, 2, 3, 9, 9 })
fails(function() m.area_of(bottom) end)
