-- Runs each action with Lua's allocations failing from the first on, then from the second on, and so on until it
-- gets through. Whatever happens must be an error, and must leave nothing behind.
local allow_allocations = ...
local m, rhost = require "subject", require "rhost"
local many = {}
for i = 1, 200 do many[i] = { at = { i, i }, name = "place" .. i } end

local function expect_error(text, ...)
  local _, problem = pcall(...)
  if not problem:find(text, 1, true) then error(problem, 0) end
end

local actions = {
  owned = function() return m.block_new().corner end,
  outputs = function() return m.block_child(m.block_new(), 0) end,
  list = function() return m.block_list() end,
  kept = function()
    local block = m.block_new()
    m.block_note(block, "a note")
    m.block_watch(block, function(point) return point.x end)
  end,
  consumed = function() m.block_eat(select(2, m.block_child(m.block_new(), 0))) end,
  freed = function() return m.spell(7), m.ramp(500) end,
  tables = function() return m.move(many, #many), m.move({ other = { 1, 2 } }, 1) end,
  callback = function() return m.visit(function(place, text) return place.name .. text end) end,
  stored = function()
    local place = m.Place { name = "first", other = { 3, 4 } }
    place.name, place.other = "second", m.Point()
    return rhost.unpack(rhost.pack(rhost.totable(place.at))), rhost.array("Place", { place, {} })
  end,
  raised = function() expect_error("code -1", m.block_child, m.block_new(), -1) end,
  refused = function() expect_error("[2].at", m.move, { {}, { at = 1 } }, 2) end,
  scripted = function() rhost.free(rhost.own(m.block_new(), m.block_free)) end,
}

local failures = 0
for name, action in pairs(actions) do
  for allowed = 0, math.maxinteger do
    allow_allocations(allowed)
    local ok, problem = pcall(action)
    allow_allocations(-1)
    problem = not ok and tostring(problem)
    assert(ok or problem:find "not enough memory", ("%s, after %d: %s"):format(name, allowed, problem))
    for _ = 1, 4 do collectgarbage() end
    assert(m.outstanding == 0 and rhost.live() == 0, ("%s leaks when allocation %d fails"):format(name, allowed + 1))
    if ok then break end
    failures = failures + 1
  end
end
return failures
