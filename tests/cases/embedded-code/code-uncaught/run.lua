local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
fails(function() m.risky(1) end, "runtime_error", "from the call")
fails(function() m.risky(2) end, "logic_error", "from the typemap")
eq({ m.risky(3), m.held }, { 3, 0 })
