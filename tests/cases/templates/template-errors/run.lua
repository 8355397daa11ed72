-- A call that does not compile is a short error, and the script goes on.
local expect, T, m = require "expect", require("rhost").type, require "lib"
local _, problem = pcall(m.order, m.Opaque())
assert(problem:find "order%(Opaque%)" and problem:find "no match for 'operator<'", problem)
assert(select(2, problem:gsub("\n", "")) < 10, problem)
expect.fails(function() m.Guarded():secret(1) end, "secret")
expect.fails(function() m.size(T "int> (); abort(); size<int") end, "is not a C type")
expect.fails(function() m.size(T "Absent<int>") end, "Absent")
expect.fails(function() m.order { 1, "mixed" } end, "argument 1", "table")
expect.eq(m.size(T "short"), 2)
local refused = io.popen(os.getenv "RHOST" .. [[ run -e 'lib.size(rhost.type "int")' --iface lib.hpp --no-cc 2>&1]]):read "a"
assert(refused:find "needs the C%+%+ compiler", refused)
