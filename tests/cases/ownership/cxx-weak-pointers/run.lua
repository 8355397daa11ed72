local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq = expect.eq

local session = m.Session()
eq({ m.uses_by_reference(session), m.uses_by_value(session), m.uses_by_reference(nil) }, { 1, 2, 0 })
eq(m.uses_by_reference(m.resident()), 1)

local twin = m.Session(session)
eq({ m.uses_by_reference(twin), session:uses(), twin:uses() }, { 1, 1, 1 })

local first = m.watch(session)
local copied, assigned = m.Watch(first), m.watch(twin)
assigned.session = first.session
rhost.free(first)
rhost.free(session)
eq({ copied:is_expired(), assigned:is_expired(), m.Watch(copied):is_expired(), m.Tally.gone }, { true, true, true, 1 })
eq({ m.watch(twin):is_expired(), m.Watch():is_expired() }, { false, true })
