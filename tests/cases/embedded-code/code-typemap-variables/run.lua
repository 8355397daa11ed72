local expect, m = require "expect", require "m"
local eq = expect.eq
eq({ m.corner(1) }, { 7, "corner 2 grid short 2 3" })
eq({ m.bump(1) }, { 42, "count_t *|count_t|count_t **|_p_unsigned_int" })
eq(m.measure(1, "ab\0", 2), 33)
eq({ m.three(1, 2, 3), m.plain(1, 2) }, { 20407, 3 })
eq({ type(m.find(1)), m.find(0), m.silent() }, { "userdata", "none", "spoke" })
