local expect, m = require "expect", require "tags"
local eq = expect.eq

local context = m.ctx_t(2)
eq({ context.twice, context:plus(5) }, { 4, 7 })
assert(m.ctx_un and m.ctx_un_deep and not m.ctx_t_un)
eq(swig_type(context.un), "ctx_un *")
