-- What C's conventions mean in Lua, with no directive.
local expect, rhost, k = require "expect", require "rhost", require "kit"
local eq, fails = expect.eq, expect.fails

-- Methods: a field wins, then the longest prefix, then the nearest type that it starts with.
local button = k.KitButton { { { 3 }, 8, ["end"] = 9 } }
local widget = button.parent
eq({ widget.width, widget:count(), widget.parent:count(), button:count(), button:object_count() }, { 8, 100, 3, 100, 3 })
eq(k.Stranger().count, nil)
assert(rhost.help(button):find "Methods: count, ")
fails(function() widget.count = 1 end, "count")

-- Upcasts go one way.
eq(k.kit_object_count(button), 3)
fails(function() k.kit_count(k.KitObject()) end, "expected KitWidget *")
fails(function() k.kit_object_count(k.Stranger()) end, "expected KitObject *")

-- Keywords, and booleans by name.
widget["end"] = widget["end"] + 1
eq({ widget.c_end, widget["repeat"](widget), k["until"](), k.negate(true), k.negate(false), k.negate(0) }, { 10, 16, 5, 0, 1, 1 })

-- An empty table gets zero, unless C was told that it has no elements.
local none, one, pointer, object = {}, {}, {}, {}
k.fetch(none, 0); k.fetch(one, 1); k.locate(pointer, object)
eq({ none, one, pointer, object }, { {}, { 0 }, {}, { references = 0 } })
eq({ k.count_words { "a", "b", "c" }, k.count_words {} }, { 3, 0 })

-- Offsets.
local array = rhost.array("int", { 1, 2, 3, 4 })
local middle = array + 2
eq({ #middle, middle[1], (middle - 1)[1], (1 + array)[1], #(array + 4), middle - array, (k.numbers() + 2)[1] }, { 2, 3, 2, 2, 0, 2, 5 })
assert(array < middle and middle <= array + 2 and middle > array + 1)
fails(function() return array + 5 end, "outside")
fails(function() return middle - 3 end, "outside")
fails(function() return array + 0.5 end, "integer")
rhost.free(array)
fails(function() return middle[1] end, "released")
local said = io.popen('"$RHOST" run --iface kit.h --bind libcase.so -e "print(kit.numbers()[2]) ipairs(kit.numbers())" 2>&1'):read "a"
assert(said:find "rhost.view" and said:find "%%field" and said:find "nil", said)

-- A va_list is good during its callback, and more than once.
local text, kept = rhost.array("char", 16), nil
k.log_with(function(format, more)
  eq({ k.vsnprintf(nil, 0, format, more), k.vsnprintf(text, #text, format, more) }, { 5, 5 })
  kept = more
end)
eq(rhost.string(text), "n=2.5")
fails(function() k.vsnprintf(text, #text, "%s", kept) end, "released")
fails(function() k.vsnprintf(text, #text, "%s", nil) end, "va_list")
local got
k.log_to(function(...) got = table.pack(...) end)
eq({ got.n, table.unpack(got, 3, 12) }, { 12, "tea", -1, 4, 1 << 40, 2.5, 120, nil, 6, 7, "last" })
