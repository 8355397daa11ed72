-- --std picks the dialect for rhost and for the compiler.
local expect, rhost, m = require "expect", require "rhost", require "lib"
expect.eq({ m.kind(1), m.kind(1.5), m.twice(4) }, { 1, 2, 8 })
expect.fails(function() m.twice(0.5) end, "twice(double)")
expect.eq(rhost.bind { source = "%module old\n#define YEAR (__cplusplus / 100)", std = "c++14" }.YEAR, 2014)
expect.fails(function() rhost.bind { iface = "lib.h", std = "-fplugin=x" } end, "not a dialect")
