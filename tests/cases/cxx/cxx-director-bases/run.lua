local expect, m = require "expect", require "bases"
local eq = expect.eq

for _, class in ipairs { m.Machine, m.Turbine } do
  local machine = swig_derive(class(), { step = function(self) return self:step() + self:step(5) end })
  eq({ machine:run(), machine.secret }, { 6 })
end

for _, class in ipairs { m.Both, m.Shared } do
  local other = class()
  other.id = 42
  local object = swig_derive(class(), { self = function() return other end })
  eq(m.id_through_second(object), 42)
  swig_override(object, "self", function(self) return self:self() end)
  eq(m.id_through_second(object), 1)
  swig_override(object, "self", function() return nil end)
  eq(m.id_through_second(object), -1)
end

local other = m.Both()
other.id = 7
eq(m.id_through_both(swig_derive(m.Both(), { self = function() return other end })), 7)
