local expect, m = require "expect", require "port"
local eq, fails = expect.eq, expect.fails
eq({ m.dock.Starboard, m.dock.Crane.Reach, m.dock.Crane.count(), m.flat() }, { 1, 9, 2, 1 })
eq(m.Crane, nil)
eq({ m.Craft.Limit, m.Craft_Limit, m.Craft.Sail_Jib, m.Craft_Sail_Jib }, { 12, 12, 1, 1 })
fails(function() m.Craft() end)

local boat = m.Boat()
eq({ boat:label(), boat:lift(1), boat:lift_text "a", boat:lift_fixed(1) }, { "boat", 1, 2, 3 })
fails(function() boat:lift(1, 2) end)
boat.crew, boat.draught = 4, 1.5
eq({ boat.crew, boat.draught, m.crew_of(boat), m.plus(boat, boat) }, { 4, 1.5, 4, 8 })

eq({ m.weigh_one(1), m.weigh(1, 2), m.stamp(10), m.stamp(10), m.stamp(10, 5) }, { 11, 3, 11, 12, 15 })
fails(function() m.weigh(1) end)
eq(m.apply(m.twice_pointer, 4), 8)
eq({ m.IntBox(2):peek(), m.IntBox(2):doubled(), m.TextBox("ab"):doubled() }, { 2, 4, "abab" })
eq(m.TextBox("abc"):only_for_text(), 3)
