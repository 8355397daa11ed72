local expect, uses, rhost = require "expect", require "uses", require "rhost"
local eq = expect.eq

local node = uses.node_make(4)
eq(node.value, nil)
expect.fails(function() rhost.sizeof(node) end, "Node", "never defined")

-- A module that defines the type completes it for every other, and for handles that exist already.
local defines = rhost.bind { source = "%module defines\nstruct Node { int value; };\ntypedef struct { char first; } Clash;" }
eq({ node.value, uses.node_value(defines.Node { 9 }) }, { 4, 9 })

-- A different struct of the same name stays a different type.
eq(uses.clash_first(uses.Clash { 3 }), 3)
expect.fails(function() uses.clash_first(defines.Clash()) end, "clash_first")

-- A header named like one of Lua's own libraries leaves that library's other names working.
local libm = rhost.bind { lib = "m", iface = "math.h" }
eq({ libm == math, libm.hypot(3, 4), math.maxinteger }, { true, 5, 0x7fffffffffffffff })
