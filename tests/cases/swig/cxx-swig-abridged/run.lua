local expect, m = require "expect", require "m"
local eq = expect.eq

local crate, nominal = m.Crate(8), m.Nominal()
nominal.kept = 4
eq({ m.Low, m.High, m.stock, m.Crate.Bold, m.Crate.width }, { 7, 8, -3, 5, 9 })
eq({ crate.weight, crate:second(), crate:scaled() }, { 8, 2, 40 })
eq({ m.sample().code, m.code_of(crate) }, { 3, 3 })
eq({ m.minstd_rand(1)(), m.untyped().code }, { 48271, 3 })
eq({ m.Gate().height, m.Span().right, m.kept_of(nominal) }, { 6, 4, 4 })
