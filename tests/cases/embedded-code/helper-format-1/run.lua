-- A descriptor of format 1 runs the helper that it carries, against a library with no soname.
local expect, m = require "expect", require "carried"
local tally = m.Tally()
expect.eq({ tally:total(), tally:add(1), m.shared():add(2), tally:total(), tally.name }, { 7, 9, 13, 13, "xxx" })
expect.fails(m.refuse, "runtime_error: no")
expect.fails(function() tally:broken() end, "undeclared")
