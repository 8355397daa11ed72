local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails
do
  local speaker = swig_derive(m.Speaker(3), { word = function(_, times) return ("ab"):rep(times) end })
  eq(speaker:speak(), "ababab.")
  swig_override(speaker, "volume", function(self) return self:volume() - 2 end)
  eq(speaker:speak(), "ab.")
  local both = swig_derive(m.Both(), { word = function() return "w" end, weight = function() return 2.5 end })
  eq({ both:speak(), m.weigh(both) }, { "w.", 2.5 })
  fails(function() m.weigh(m.Side()) end, "weight")
  eq({ m.id_of(m.Plain()), m.id_of(swig_derive(m.Plain(), { id = function() return 2 end })) }, { 1, 2 })
end
expect.gc()
eq(m.destroyed, 2)
