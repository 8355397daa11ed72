local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
eq({ m.exported(1), m.in_both(), m.LIMIT, m.Box { x = 3 }.x }, { 2, 2, 4, 3 })
fails(function() m.only_here() end, "only_here", "compiler", "--no-cc")
fails(function() m.with_typemap(1) end, "with_typemap", "compiler")
fails(function() m.Box():twice() end, "twice", "compiler")
