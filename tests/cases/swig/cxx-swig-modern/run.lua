local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.Suit_Spades, m.after(m.Suit_Hearts), m.Deck().face, m.Deck.Face_Down, m.Deck_Face_Up }, { 300, 300, 1, 1, 0 })
eq({ m.cube(2), m.VOLUME, m.Limits.HALF, m.Limits.shared, m.trailing(1), m.like_source(), m.half(3) }, { 8, 27, 0.5, 4, 2, 3, 1.5 })
eq({ m.Built():sum(), m.Built(4):sum(), m.Last():sum() }, { 3, 8, -5 })
fails(function() m.Built(1, 2, 3) end)
eq({ m.consume(m.Movable "four"), m.is_null(), m.per_thread }, { 4, true, 6 })
eq({ m.raw(), m.marked(1), m.nested(), m.OnePack():count(), m.via_lambda(1) }, { "a-b", 5, 8, 1, 2 })
