-- A header's enums, namespaces, dynamic types, overrides and exceptions.
local expect, m, rhost = require "expect", require "lib", require "rhost"
local eq, fails = expect.eq, expect.fails

-- An enumerator keeps its type where that decides a call, and is otherwise an integer.
local Mark = m.Mark
eq({ m.show(2), m.show(Mark.Spotted), m.show(Mark.Striped | Mark.Spotted), m.show(Mark.Striped + 1) }, { "number", "mark", "mark", "number" })
eq({ m.marks(Mark.Spotted), tostring(Mark.Spotted), Mark.Striped < Mark.Spotted }, { 2, "Spotted", true })
eq({ rhost.cast("zoo::Mark", 2) == Mark.Spotted, rhost.cast("int", Mark.Spotted) }, { true, 2 })
eq({ m.diet(m.Diet.Meat) == m.Diet.Meat, m.Diet_Meat, m.Gate.Side.Right }, { true, 1, 1 })
fails(function() m.diet(Mark.Striped) end, "argument #1")

local function stderr_of(code)
  return io.popen(("%s run --bind libcase.so --iface lib.hpp -e %q 2>&1"):format(os.getenv "RHOST", code)):read "a"
end
eq(stderr_of "lib.show(1) lib.show(lib.Spotted + 5)", "")
local warning = stderr_of "lib.show(1) for _ = 1, 2 do lib.show(lib.Striped) end"
eq(select(2, warning:gsub("Mark.Striped", "")), 1)

-- What C++ gives is an integer. A typed enumerator that is read for a comparison with it is one too, or else a warning.
eq(stderr_of [[lib.show(lib.Mark.Spotted) local mark = lib.mark() assert(mark == lib.Mark.Spotted)
  assert(lib.mark() ~= lib.Mark.Striped and lib.Coat { 1 }.mark == lib.Mark.Striped)]], "")
for _, code in ipairs {
  "rawequal(lib.mark(), lib.Mark.Spotted)",
  "_ = lib.Mark.Spotted == lib.mark()",
  "local mark = lib.Mark.Spotted lib.show(mark) _ = lib.mark() == mark",
  "local coat = lib.Coat { lib.Spotted } _ = coat.mark rawequal(coat.mark, lib.Mark.Spotted)",
} do
  assert(stderr_of(code):find "Mark.Spotted keeps its type", code)
end
assert(stderr_of "lib.show(2) lib.show(lib.mark())":find "takes 2 as a number")
eq(stderr_of "lib.show(lib.Mark.Spotted) assert(lib.mark() == lib.Spotted) lib.show(lib.Mark.Spotted)", "")

eq({ m.north.degrees(), m.zoo.south.degrees(), m.zoo.show(1), m.north.Door, m.south.Gate }, { -5, 30, "number", m.Gate, nil })
warning = stderr_of "lib.degrees()"
assert(warning:find "north::degrees" and warning:find "south::degrees", warning)

-- Dynamic types
local hound, trout = m.hound(), m.trout()
hound.bones = 5
eq({ hound:tricks(), hound.bones, hound:name(), m.bones(hound), m.id(hound), m.stranger():tricks() }, { 2, 5, "nameless", 5, 1, 2 })
eq({ trout.tricks, m.meet(hound), m.meet(trout), m.meet(hound) }, { nil, "hound", "trout", "hound" })
eq(rhost.cast("zoo::Hound *", hound).bones, 5)
fails(function() rhost.cast("zoo::Hound *", trout) end, "is a zoo::Trout")
fails(function() m.bones(trout) end, "Hound")
fails(function() hound.tricks(trout) end, "Hound")

-- A colon serves for `->`, and for a static method.
local kennel = m.Leash():get()
eq({ m.Leash():get(4), kennel:doors(), kennel.doors(), kennel:size(), kennel:size(kennel) }, { 5, 2, 2, 6, 6 })

-- Overrides
local named = m.Named()
eq(m.call(named), "nameless")
swig_override(named, "name", function(self) return self:name():upper() end)
eq({ m.call(named), m.call(m.Named()) }, { "NAMELESS", "nameless" })
eq(m.count_legs(swig_derive(m.Animal(), { legs = function() return 8 end })), 8)
fails(function() m.count_legs(m.Animal()) end, "pure virtual")
fails(function() swig_override(hound, "legs", print) end, "Lua must have constructed it")

-- A script's own methods
function m.Animal:pairs_of_legs() return self:legs() // 2 end
function m.Named:__tostring() return "#" .. self.id end
eq({ hound:pairs_of_legs(), m.Hound():pairs_of_legs(), tostring(named) }, { 2, 2, "#1" })
local tricks = m.Hound.tricks
function m.Hound:tricks() return tricks(self) + 1 end
eq(m.Hound():tricks(), 3)
function m.Animal.pairs_of_legs() return "replaced" end
eq(hound:pairs_of_legs(), "replaced")

-- Exceptions
local function thrown(how)
  assert(not pcall(m.fail, how))
  return rhost.exception()
end
local escape, far = thrown(1), thrown(2)
expect.gc()
eq({ escape.cage, escape:what(), far:what(), rhost.typename(far) }, { 7, "loose", "far", "std::out_of_range *" })
eq({ thrown(3), thrown(4) }, { 42, "text" })
fails(function() thrown(5) end, "no module has the type")
escape = nil -- luacheck: ignore 311
expect.gc()
eq(m.Escape.live(), 0)
