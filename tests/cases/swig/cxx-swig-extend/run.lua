local expect, m = require "expect", require "m"
local eq = expect.eq
local early = m.Early(2, 3)
eq({ early:before(), early:before(3), early:plain(0), early:plain(0, 0), m.Early.make(), m.Early().value }, { 12, 18, 1, 2, 3, 1 })
eq(early:names(), "names names Early Early")
eq({ m.Named(4).value, m.IntCell(5):get(), m.CharCell("a"):code() }, { 4, 5, 97 })
expect.gc()
eq({ m.deleted, m.Shape.create(0):radius(), m.Shape.create(4):side() }, { 1, 1, 2 })
eq({ m.Table().anything, m.Wider().other, m.Wider().own }, { "anything", "other", 5 })
m.Settings.level = 6
eq({ m.Settings.level, m.Settings_MOST, m.number_of(m.Stamp()) }, { 6, 42, 9 })
