-- A loop of calls on one object does not grow. ROUNDS asks for a longer one.
local expect, m, rhost = require "expect", require "m", require "rhost"
local ROUNDS = tonumber(os.getenv "ROUNDS" or 4000)
local sheet, record, list, records = m.Table(), m.Record(), m.Listeners(), rhost.array("Record", 8)
local cursor, text = sheet:first(), m.Text "a"
for _ = 1, 8 do list:push_back(nil) end

local loops = {
  field = function(i) record.name, record.listener = "name " .. i, m.Listener() end,
  element = function(i) records[i % 8 + 1] = { "name " .. i, m.Listener() } end,
  copy = function(i) records[1] = m.Record { "name " .. i, m.Listener() } end,
  setter = function() sheet:listen(m.Listener()) end,
  hint = function() sheet:forward(m.Listener()) end,
  string = function(i) sheet:title("title " .. i) end,
  kept_by = function(i) sheet:note("note " .. i % 3) end,
  vector = function(i) list[i % 8] = m.Listener() end,
  stack = function() list:push_back(m.Listener()); list:pop_back() end,
  iterator = function() cursor = cursor:next() end,
  value = function() text = text:doubled() end,
  borrowed = function() assert(m.own_record()) end,
}

for name, loop in pairs(loops) do
  local function measure()
    for i = 1, ROUNDS do loop(i) end
    expect.gc()
    return rhost.live(), collectgarbage "count"
  end
  local objects, memory = measure()
  local later_objects, later_memory = measure()
  assert(later_objects <= objects and objects < 60, ("%s keeps %d objects"):format(name, later_objects))
  -- The runtime's tables may double once more, but one kept string in each round would be far more.
  assert(later_memory - memory < 150, ("%s grew by %d kB"):format(name, (later_memory - memory) // 1))
end
expect.eq(cursor:position(), 2 * ROUNDS)
