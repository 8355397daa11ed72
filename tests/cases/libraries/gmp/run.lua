-- A factorial, signs, comparisons and a fraction.
local rhost, g = require "rhost", require "gmp"
local n, m = rhost.new "mpz_t", g.mpz_t()
g.mpz_init_set_ui(n, 1); g.mpz_init(m)
for i = 2, 25 do g.mpz_mul_ui(n, n, i) end
assert(g.mpz_get_str(nil, 10, n) == "15511210043330985984000000")
assert(g.mpz_set_str(m, "-7", 10) == 0 and g.mpz_sgn(m) == -1 and g.mpz_odd_p(m) ~= 0 and g.mpz_even_p(n))
assert(g.mpz_cmp_ui(n, 5) > 0 and g.mpz_cmp_si(m, -7) == 0 and g.mpz_get_si(m) == -7)
local text = rhost.array("char", 32)
g.gmp_snprintf(text, #text, "%Zd", m); assert(rhost.string(text) == "-7")
local q = rhost.new "mpq_t"
g.mpq_init(q); g.mpq_set_ui(q, 6, 8); g.mpq_canonicalize(q)
assert(g.mpz_get_ui(g.mpq_numref(q)) == 3 and g.gmp_version:find "^6")
g.mpq_clear(q); g.mpz_clears(n, m, nil)
