-- What depends on a declaration that rhost cannot read is left to the compiler.
local expect, m = require "expect", require "m"
local gauge, dial = m.Gauge(), m.Dial()
expect.eq({ gauge:read(), gauge:peak(), gauge.level }, { 1, 2, 5 })
expect.eq({ dial:read(), dial:peak(), dial:turn(), dial.level, dial.angle }, { 1, 20, 30, 5, 7 })

-- Virtual methods that differ only by & and && have a slot each.
expect.eq({ m.Token():use(), m.Token():after(), m.Coin():use(), m.Coin():after() }, { 3, 5, 30, 5 })
