-- Memory that two names share: elements and their array, copies and their originals, results and their arguments.
local expect, m, rhost = require "expect", require "m", require "rhost"
local eq, fails, gc = expect.eq, expect.fails, expect.gc
local function fresh(letter) return letter:rep(50) end

-- Sorting moves whole structs, with the strings that they keep.
local entries = rhost.array("Entry", { { 3, fresh "c" }, { 1, fresh "a" }, { 2, fresh "b" }, { 0 } })
table.sort(entries, function(left, right) return left.key < right.key end)
entries[1].name, entries[3] = "first", {}
gc()
eq(rhost.totable(entries), { { key = 0, name = "first" }, { key = 1, name = fresh "a" }, { key = 0 }, { key = 3, name = fresh "c" } })
fails(function() table.remove(entries, 1) end, "table.remove", "cannot shrink")
fails(function() table.sort(entries) end, "__lt")
fails(function() table.sort(1) end, "run.lua:14: bad argument #1 to 'sort'")
eq(entries[2].key, 1)
local words = rhost.array("const char *", { fresh "x", fresh "y" })
m.reverse(words, 2)
words[1] = "new"
gc()
eq(words[2], fresh "x")

-- A struct from C keeps what it points into.
local cell = rhost.own(m.copy_entry { 1, fresh "e" })
for _ = 1, 2 do
  local span, scanned, loaded = m.span_of(fresh "s"), m.scan(fresh "t"), m.entry_value(cell)
  local from_table, from_handle = m.same { name = fresh "u" }, m.same(m.Entry { name = fresh "v" })
  cell.name = fresh "e"
  gc()
  eq({ span.begin, m.span_size(span), scanned.begin, loaded.name }, { fresh "s", 2, fresh "t", fresh "e" })
  eq({ from_table.name, from_handle.name, m.notes(2)[2].text, m.one_note().text }, { fresh "u", fresh "v", "note", "note" })
end
m.delete_entry(cell)

-- A copy neither outlives its original nor destroys it.
local buffers, copy = rhost.array("Buffer", 1), m.Buffer(m.buffer_new())
buffers[1] = m.buffer_new()
gc()
eq({ buffers[1].data[1], copy.data[1], m.frees }, { 7, 7, 0 })
rhost.free(buffers)
rhost.free(copy)
gc()
eq(m.frees, 2)

-- C takes an object once, however it is handed over.
local owner, item = m.Owner(), m.Item { 1 }
owner.item = m.Item()
m.eat(owner.item)
m.eat_all(rhost.array("Item *", { item }))
local renewed = m.renew(m.Item { 1 })
eq({ rhost.state(item), rhost.state(renewed), renewed.id, owner.item }, { "released", "owned", 2 })

-- An empty table takes what C gives through its pointer.
local given, count = {}, {}
m.give(given, count)
eq({ given[1].id, count }, { 5, { 9 } })

-- Positions follow the interface's order, and offsets the header's.
eq({ rhost.totable(m.Trio { 1, 2, 3 }), rhost.offsetof("Nest", "trios[1].b") }, { { b = 1, a = 2, c = 3 }, 20 })
fails(function() rhost.offsetof("Nest", "trios[2]") end, "[2] is not an index")
fails(function() rhost.view(m.Nest().marks, 3) end, "out of bounds")
eq(m.strlen(rhost.array("char", { "a", "b" })), 2)
fails(function() m.strlen { "a" } end, "strlen", "expected a string, got table")
fails(function() m.reverse({ "a", {} }, 2) end, "[2]", "got table")
eq({ m.to_item(m.to_number(renewed)).id, m.to_number(nil), m.is_eat(m.eat), m.is_eat(rhost.cast("void *", m.eat)) }, { 2, 0, 1, 1 })
eq(m.sum_trios(2, rhost.cast("Trio", m.Trio { 1, 2, 3 }), rhost.cast("Trio", { 10, 20, 30 })), 66)
fails(function() m.snprintf(nil, 0, "%d", 1 << 40) end, "32 bits", "%d")
eq(m.snprintf(nil, 0, "%ld", 1 << 40), 13)

-- Runaway recursion ends, though each level would start it twice.
local function recurse(depth) return m.twice(recurse, depth + 1) end
fails(function() recurse(0) end, "stack overflow")

-- A module takes a global's name, and still does its job.
rhost.bind { source = "%module select\n#define ONE 1" }
rhost.bind { source = "%module select\n#define TWO 2" }
eq({ select("#", 1, 2), rawget(_G, "select").ONE, rawget(_G, "select").TWO }, { 2, 1, 2 })
