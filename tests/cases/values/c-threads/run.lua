local expect, m, rhost = require "expect", require "threads", require "rhost"
local eq = expect.eq

-- While the script is blocked in C. A lost update would show two threads in the VM at once.
local calls = {}
eq(m.fan_out(function(i) calls[#calls + 1] = tostring(i); return i end, 4, 250), 4 * 250 * 251 // 2)
eq(#calls, 1000)

-- A callback may itself wait for other threads.
eq(m.fan_out(function() return m.fan_out(function(i) return i end, 2, 3) end, 3, 2), 3 * 2 * 12)
eq(coroutine.wrap(m.fan_out)(function(i) return i end, 1, 2), 3)

-- While it polls, and while it only makes short calls.
for _, wait in ipairs { function() rhost.poll(0.01) end, m.nothing } do
  local ticks = {}
  m.start(function(i) ticks[#ticks + 1] = i end, 5)
  while #ticks < 5 do wait() end
  m.finish()
  eq(ticks, { 1, 2, 3, 4, 5 })
end

-- An error comes out of the call that was waiting.
local thrown = {}
eq(select(2, pcall(m.fan_out, function() error(thrown) end, 2, 2)) == thrown, true)
eq(rhost.poll(), 0)
expect.fails(function() rhost.poll(-1) end, "rhost.poll")

-- The script ends while a thread is still calling back.
m.start(function() end, 1 << 30)
rhost.poll(0.01)
