-- What SWIG lets a typemap get away with.
local expect, m = require "expect", require "m"
expect.eq(m.describe(), "None")
expect.eq(m.scale { "a", "b" }, 20)
