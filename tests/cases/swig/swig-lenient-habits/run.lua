-- The habits that --lenient restores, and the checks that it keeps.
local expect, rhost, m = require "expect", require "rhost", require "m"
expect.eq({ m.narrow(2.9), m.narrow "-7", m.narrow(65537), m.initial "oak", m.echo(12) }, { 2, -7, 1, "o", "12" })
expect.eq({ m.kind "12", m.kind "twelve", m.kind(1.5) }, { "number", "text", "number" })
expect.fails(function() m.count(-1) end, "expected an integer")
expect.fails(function() m.narrow "oak" end, "expected an integer")
expect.fails(function() m.root(-1) end, "SWIG_ValueError:Expected a non-negative value.")

local shelf = m.Shelf()
shelf.jar.beans, shelf.jar.flags, m.level = "4", 7, "0.5"
shelf.jar = nil
expect.eq({ shelf.jar.beans, shelf.jar.flags, m.level }, { 4, 3, 0.5 })

m.fill(m.sealed())
expect.eq(m.sealed().beans, 9)

local moved, freed = m.Jar(), m.Jar()
m.smash(moved)
rhost.free(freed)
expect.eq(m.is_null(moved), true)
expect.fails(function() m.is_null(freed) end, "released")
expect.fails(function() return moved.beans end, "released")

-- Only a member that may change the object is reached through the mutable operator->.
local hose = m.Hose()
for name, is_writing in pairs { open = true, peek = false, bore = false } do
  hose.is_writing = not is_writing
  hose[name](hose)
  expect.eq(hose.is_writing, is_writing)
end
