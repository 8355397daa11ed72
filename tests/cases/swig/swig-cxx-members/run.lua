-- %nspacemove, renames of conversions and instances, friends, inherited constructors and ignored pointees.
local expect, m = require "expect", require "m"
expect.eq({ m.Tools.Hand.Saw().teeth, m.Saw == nil }, { 24, true })
expect.eq({ m.Level():as_number(), m.Level():as_flag() }, { 8, true })
assert(m.Level() == m.Level(), "as in SWIG, only a directive with a scope ignores a member operator")
expect.eq({ m.Level():name(), m.Level():name(1) }, { "name__SWIG_0", "name__SWIG_1 char const * Level::name(int)" })
expect.eq({ m.NumberCrate():weigh_number(), m.peek(m.NumberCrate()) }, { 2, 2 })
expect.eq(swig_type(m.NumberCrate()), "Crate< double > *")
expect.eq({ m.Yacht(9).length, m.Yacht(9, 2).length }, { 9, 11 })
expect.eq({ m.Mount():power(), m.Engine == nil }, { 90, true })
