local expect, m = require "expect", require "m"
local eq = expect.eq
local angle = m.Angle()
angle.degrees = 30
eq({ m.square(3), m.tau, m.TEN, m.spam(), m.other_spam(), m.turn(angle, 5), m.version() }, { 9, 6.5, 10, 1, 2, 35, 2 })
local cave = m.world.deep.Cave()
eq({ cave.palms, cave.bats, m.world.Island.LARGE, m.world.Island.known(), m.world.HIGH }, { 3, 40, 1, 12, 1 })
eq({ m.Outer():make().depth, m.Outer():depth_of(m.Inner()), m.c_end(3) }, { 2, 2, 3 })
