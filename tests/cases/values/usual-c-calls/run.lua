-- Each of these has a step of its own, and some are learnt, so all is done several times.
local expect, rhost, m = require "expect", require "rhost", require "usual"
local eq, fails = expect.eq, expect.fails

local function text()
  local short, long = "abc", ("x"):rep(255)
  eq({ m.uppercase(short), m.uppercase(long), m.uppercase(long .. "y") }, { "ABC", long:upper(), long:upper() .. "Y" })
  eq({ short:byte(), long:byte() }, { 97, 120 })
  eq({ m.sum_bytes "\1\0\2", m.sum_bytes "", m.sum_bytes(("\1"):rep(255)) }, { 3, 0, 255 })
  fails(function() m.sum_bytes(("\1"):rep(256)) end, "too many")
  eq({ m.first_byte "A", m.first_byte(nil), m.first_byte(m.Item { number = 3 }) }, { 65, 0, 3 })
end

local function cells_and_conditions()
  eq({ m.twice(-3) }, { -6, -1.5 })
  fails(function() m.twice(1.5) end, "bad argument #1")
  eq({ m.status(0), m.count(0), m.count(6), m.count(8) }, { 0, 0, 6, 8 })
  fails(function() m.status(1) end, "code 1")
  fails(function() m.status(-1) end, "code -1")
  fails(function() m.count(-1) end, "negative")
  fails(function() m.count(7) end, "seven")
end

local function needs()
  local pool = m.pool_new()
  local item = m.pool_item(pool)
  eq(item.number, 0)
  rhost.free(pool)
  fails(function() return item.number end, "released")
end

-- The pointer has the item's address before the call that stores it, as when memory is used again.
local function an_unchanged_pointer_is_still_news()
  local link, item = m.Link(), m.Item { number = 4 }
  m.link_stale(link, m.address_of(item))
  m.link_to(link, nil, "search")
  m.link_to(link, item, "store")
  local watch = setmetatable({ item }, { __mode = "v" })
  item = nil -- luacheck: ignore
  expect.gc()
  assert(watch[1], "the link keeps its item")
  eq(m.linked_number(link), 4)
end

local function macros()
  eq({ m.SCALED(2, 10), m.SCALED(-1, 3), m.SWAPPED(1, 10) }, { 9, -5, 9 })
  fails(function() m.SCALED(0, 1) end, "SCALED", "division by zero")
  eq({ m.CLAMPED(-4), m.CLAMPED(5), m.CLAMPED(40), m.CLAMPED(2.5) }, { 0, 5, 9, 2.5 })
end

for _, has_callback in ipairs { false, false, false, true, true } do
  if has_callback then rhost.cast("int (*)(int)", function(x) return x end) end
  for _, check in ipairs { text, cells_and_conditions, needs, an_unchanged_pointer_is_still_news, macros } do check() end
end
