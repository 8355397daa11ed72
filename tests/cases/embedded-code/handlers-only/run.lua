-- An %exception that only catches sees the one throw of the one call, on the first use and on later ones.
local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
for _ = 1, 2 do
  m.calls, m.after = 0, 0
  fails(function() m.checked(-1) end, "negative")
  eq({ m.checked(2), pcall(m.checked, 0) }, { 2, false, 7 })
  eq({ m.forgiven(-4), m.named(40), m.Gauge(3).value }, { 4, ("x"):rep(40), 3 })
  fails(function() m.named(-1) end, "negative")
  fails(function() m.Gauge(-1) end, "negative")
  eq({ m.counted(5), m.after, m.calls }, { 5, 1, 9 })
end
