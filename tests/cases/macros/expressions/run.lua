-- Macros that rhost evaluates by itself.
local expect, rhost, k = require "expect", require "rhost", require "kit"
local eq, fails = expect.eq, expect.fails

-- Numbers keep their kind, and one macro serves several.
eq({ k.SQUARE(3), k.SQUARE(1.5), k.SQUARE(1 << 20), k.ALIAS(4), k.MAX(1, 2.5), k.LOW_BYTE(0x1ff) }, { 9, 2.25, 1 << 40, 16, 2.5, 255 })
eq({ k.HALF(-7), k.HALF(7.0), math.type(k.HALF(8)) }, { -3, 3.5, "integer" })
eq({ k.IS_ODD(3), k.IS_ODD(4.0), k.IS_COMMA ",", k.IS_COMMA(44) }, { true, false, true, true })
eq({ k.PAIR(1) }, { 1, 2 })
fails(function() k.RATIO(1, 0) end, "RATIO", "division by zero")

-- A bad argument is an error like a function's, with the macro's own name and position.
fails(function() k.SQUARE "3" end, "run.lua:", "SQUARE: bad argument #1 (x)", 'got string "3"')
fails(function() k.IS_ODD(1.5) end, "IS_ODD: bad argument #1", "an integer")
fails(function() k.LOW_BYTE {} end, "bad argument #1")
fails(function() k.MAX(1) end, "MAX: expected 2 arguments (a, b), got 1")
fails(function() k.MAX(1, 2, 3) end, "MAX", "2 arguments")
fails(function() k.SWAPPED(1, "x") end, "SWAPPED: bad argument #2")
fails(function() k.SWAPPED(1 << 40, 1) end, "SWAPPED: bad argument #1")

-- Calls, with their roles.
eq({ k.TWICE_BUMP(), k.SUBTRACT(5, 3), k.APPLY(function(x) return x + 1 end, 1), k.SUM(3, 1, 2, 3), k.SUM(0) }, { 2, 2, 2, 6, 0 })
eq({ k.CHECKSUM "\1\2\3", k.CHECKSUM_OF_TWO "\1\2", k.SPLIT_NEXT(41) }, { 6, 3, 4, 2 })
fails(function() k.CHECKSUM_OF_TWO "\1\2\3" end, "CHECKSUM_OF_TWO", "2")
local block = k.MAKE(8)
eq(rhost.state(block), "owned")
k.UNMAKE(block); k.MAKE(8); expect.gc()
eq(k.made(), 0)
fails(function() k.UNMAKE(block) end, "released")

-- Memory is checked, and what is stored is kept.
local node = k.Node { name = "tea", cells = { 1, 2, 3 } }
eq({ k.NAME_OR(node, "none"), k.NAME_OR(nil, "none"), k.NAME_OR(k.Node(), "none"), k.CELL(node, 2) }, { "tea", "none", "none", 3 })
fails(function() k.NEXT_KIND(node) end, "NEXT_KIND", "NULL")
fails(function() k.CELL(node, 3) end, "CELL", "outside")
fails(function() k.CELL(k.Point(), 0) end, "bad argument #1", "cells")
k.LINK(node, k.Node { kind = 5 }); k.LINK(nil, node); expect.gc()
eq({ k.NEXT_KIND(node), k.counter, k.SET_FLAG(node, 13), node.flag, k.POST(node), node.kind }, { 5, 3, 5, 5, 0, 1 })
eq({ k.NORM(k.Point { 3, 4 }), k.AT("ab", 1), k.AT("ab", 2) }, { 25, 98, 0 })
fails(function() k.AT("ab", 3) end, "outside")
local word, wrapper = rhost.new("unsigned", 7), k.Wrapper { padding = 9 }
k.CLEAR_BIT(word, 1)
eq({ word[1], k.WRAPPER_OF(wrapper.node).padding, k.TO_INT(k.TO_POINTER(42)) }, { 5, 9, 42 })
fails(function() k.CLEAR_BIT(7, 1) end, "bad argument #1", "rhost.new")
rhost.free(node)
fails(function() k.CELL(node, 0) end, "released")

eq({ k.FAIL(5), rhost.errno(), k.HAS_FAILED(5), k.errno, k.TAG("a", 1), k["until"](1), k.RETIRED() }, { -1, 5, true, 5, 0x6101, 2 })
k.errno = 0; k.bump(); eq(k.errno, 0)

-- Types and words.
local points = k.NEW("Point", 2)
eq({ rhost.typename(points), k.FIELD(k.NEW(k.Node, 1), "kind"), k.KIND "LEAF" }, { "Point *", 0, 7 })
eq({ k.QUOTE 'a "b")', k.LENGTH "a\0b", k.LENGTH "hello" }, { 'a "b")', 3, 5 })
fails(function() k.NEW("Pint", 1) end, "NEW")
fails(function() k.FIELD(points, "x); bump(") end, "bad argument #2")

-- Values, literals and types.
k.COUNTER = 10
eq({ k.NEXT_COUNT, k.NEXT_COUNT, k.COUNTER, k.counter }, { 11, 12, 12, 12 })
fails(function() k.COUNTER = "ten" end, "COUNTER")
eq({ rhost.totable(k.ORIGIN), k.POINT(3, 4).y, k.POINT_TYPE { x = 1 }.x, rhost.sizeof "TEXT_TYPE[2]" }, { { x = 1, y = 2 }, 4, 1, 16 })
eq(rhost.totable(k.Options(k.OPTIONS_INIT)), { version = 2, origin = { x = 0, y = 0 }, mark = "x", is_on = true, sizes = { 4, 5 } })
eq({ k.Options(k.OPTIONS_ZERO).version, k.Wrapper { node = k.OPTIONS_ZERO }.node.kind, k.Options(k.OPTIONS_AT(4)).origin.y }, { 0, 0, 3 })
eq(k.OPTIONS_INIT[1], 2)

-- Walking the module evaluates nothing that calls.
local seen = {}
for name in pairs(k) do seen[name] = true end
eq({ seen.SQUARE, seen.ORIGIN, seen.NEXT_COUNT, seen.EXPORT, k.counter }, { true, true, nil, nil, 12 })

-- One that cannot be used says why.
fails(function() return k.BROKEN(1) end, "BROKEN", "kit.h:", "`missing`")
fails(function() return k.EACH(nil) end, "start of a statement")
fails(function() return k.LEAVE(1) end, "jumps out")
fails(function() return k.EXPORT() end, "neither an expression")
assert(rhost.help(k.SQUARE):find("#define SQUARE(x) ((x) * (x))", 1, true))
assert(rhost.help "NEXT_COUNT":find "bump")

-- They are in the reports, and in a descriptor.
local function output(arguments) return io.popen('"$RHOST" ' .. arguments):read "a" end
local checked = output "check kit.h --bind libcase.so"
assert(checked:find("  MAX(a, b)\n", 1, true) and checked:find "BROKEN: it uses `missing`", checked)
assert(output "doc kit.h":find("NORM(p)", 1, true) and output "doc kit.h --format luals":find "M.NORM = function%(p%)")
output "compile kit.h -o kit.rhi"
assert(os.rename("kit.h", "kit.hidden"))
eq(rhost.bind { iface = "kit.rhi" }.SQUARE(5), 25)
assert(os.rename("kit.hidden", "kit.h"))
