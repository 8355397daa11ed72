local expect, m = require "expect", require "m"
expect.fails(function() m.abs(m.MODE_FINSH) end, "got nil", "m has no 'MODE_FINSH'; did you mean 'MODE_FINISH'?")

local function warnings(code) return io.popen(("%s run --iface case.i -e '%s' 2>&1"):format(arg[-2], code)):read "a" end
assert(warnings "local _ = m.MODE_FINSH == 4":find "did you mean 'MODE_FINISH'")
expect.eq(warnings "local _ = m.LEVEL_2 or m.MODE_OTHER", "")
