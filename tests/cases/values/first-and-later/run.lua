-- A call means the same on a function's first use as after any other calls, whatever those have left in its caches.
local expect, rhost = require "expect", require "rhost"

local function calls(m)
  local freed = m.Derived()
  rhost.free(freed)
  local function fails(text) return { failure = text } end
  return {
    { 5, "narrow", 5 }, { 5, "narrow", 5.0 }, { fails "-128 to 127", "narrow", 128 }, { fails "expected 1", "narrow" },
    { 3.0, "widen", 1.5 }, { 1.5, "widen", 1.5, false }, { fails "fits a float", "widen", 1e300 },
    { 92, "many", 1, 2, 3, 4, 5, 6, 7, 8, 9 }, { fails "#9", "many", 1, 2, 3, 4, 5, 6, 7, 8, "9" },
    { 3, "measure", "abc" }, { 1, "measure", rhost.array("char", "a") }, { fails "a string", "measure", 1 },
    { "a\0b", "join", "a\0", "b" }, { ("x"):rep(80), "join", ("x"):rep(40), ("x"):rep(40) }, { 3, "view", "a\0b" },
    { { first = 2, second = 1 }, "swap", m.Pair { 1, 2 } }, { { first = 4, second = 3 }, "swap", { 3, 4 } },
    { { values = { 6, 6, 6, 6, 6 } }, "spread", 6 },
    { 7, "kind_of", m.Derived() }, { 1, "kind_of", m.Base() }, { 2, "kind_of", m.Derived(2) },
    { fails "released", "kind_of", freed }, { fails "Base *", "kind_of", m.Pair() },
    { 6, "sum", { 1, 2, 3 } }, { 0, "refuse", 0 }, { fails "refused", "refuse", 1 },
    { "long", "pick", 1 }, { "long", "pick", -1 }, { "long", "pick", 1 << 40 }, { "float", "pick", 0.5 },
    { fails "no overload", "pick", 1e300 }, { "bool", "pick", true }, { "string", "pick", "a", 1 }, { "string", "pick", "ab", 1 },
    { fails "no overload", "pick", "a", 1 << 40 }, { "object", "pick", m.Derived() },
    { "const object", "pick", rhost.cast("const Base *", m.Derived()) },
    { "colour", "paint", "RED" }, { fails "no overload", "paint", "BLUE" }, { "list", "paint", { 1 } },
  }
end

local function check(m, call)
  local wanted = call[1]
  local function make() return m[call[2]](table.unpack(call, 3)) end
  if type(wanted) == "table" and wanted.failure then return expect.fails(make, wanted.failure) end
  expect.eq(type(wanted) == "table" and rhost.totable(make()) or make(), wanted)
end

local function bind() return rhost.bind { lib = "./libcase.so", iface = "lib.hpp" } end
local used = bind()
local all = calls(used)
for _, call in ipairs(all) do check(bind(), call) end
math.randomseed(1)
for _ = 1, 20 * #all do check(used, all[math.random(#all)]) end
