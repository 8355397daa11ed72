local expect, m = require "expect", require "m"
local eq = expect.eq
local turbo = m.Turbo()
local pointer = m.TurboPointer(turbo)
pointer.power = 100
eq({ pointer:is_set(), pointer:boost(1), pointer.stages, turbo.power, pointer:__deref__().stages }, { true, 101, 2, 100, 2 })
eq({ m.Garage(turbo):power(), m.Garage(turbo):drag(1) }, { -1, 99 })
eq({ m.run(turbo, m.choose(true), 5), m.run(turbo, m.current, 5), m.run(turbo, m.BOOST, 1) }, { 105, 95, 101 })
m.current = m.BOOST
eq({ m.run(turbo, m.current, 2), m.read(turbo, m.field()), m.same(turbo).power }, { 102, 100, 100 })
do
  local shared = m.share()
  eq(shared.count, 1)
end
expect.gc()
eq(m.the_shared.count, 0)
