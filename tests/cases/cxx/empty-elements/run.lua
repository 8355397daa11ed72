-- Elements that take no memory can be any number, so nothing may visit each.
local expect, rhost = require "expect", require "rhost"
expect.eq(rhost.sizeof(rhost.array("std::string[0]", 1 << 40)), 0)
expect.fails(function() rhost.new "std::string[4611686018427387904][0]" end, "would hold nothing")
