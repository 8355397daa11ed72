-- A handle to an element goes with the element, and a container keeps what its pointers lead to.
local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails, state = expect.eq, expect.fails, rhost.state

local trail = {}
for x = 1, 300 do trail[x] = { x } end
local atlas = m.Atlas {
  named = { a = { 1 }, b = { 2 }, c = { 3 }, d = { 4 }, e = { 5 } },
  route = { { 1 }, { 2 }, { 3 } },
  trail = trail,
  wide = { a = { 1 }, b = { 2 } },
}
local named, stops = atlas.named, {}
local a, b, c, d, e = named.a, named.b, named:at "c", named.d, named.e
for position, stop in pairs(atlas.route) do stops[position] = stop end
local first, last, wide = atlas.trail[0], atlas.trail[299], atlas.wide.b

named.a = nil
named:erase "c"
atlas:forget "b"
atlas:shorten()
atlas.route:pop_front()
for _, gone in ipairs { a, b, c, first, stops[0], stops[2] } do eq(state(gone), "released") end
fails(function() return a.x end, "released by its removal from its map")
fails(function() return b.x end, "released by", "forget")
eq({ d.x, e.x, stops[1].x, last.x, wide.x }, { 4, 5, 2, 300, 2 })
atlas.named = {}
eq({ state(d), state(wide) }, { "released", "borrowed" })
rhost.free(atlas)
eq(state(wide), "released")

local function live()
  collectgarbage()
  collectgarbage()
  return rhost.live()
end
local pins = m.Pins { route = { m.Spot { 1 } } }
local before = live() - 1
pins.named = { a = m.Spot { 2 }, b = m.Spot { 4 } }
pins.named.c = m.Spot { 8 }
pins.chain, pins.seen, pins.queue = { m.Spot { 16 } }, { m.Spot { 32 } }, { m.Spot { 64 } }
eq({ live() - before, pins:total() }, { 7, 127 })

local copy = m.Pins(pins)
pins.named.a, pins.route, pins.queue = nil, {}, nil
eq({ live() - before, pins:total(), copy:total() }, { 8, 60, 127 })
rhost.free(copy)
eq(live() - before, 4)
