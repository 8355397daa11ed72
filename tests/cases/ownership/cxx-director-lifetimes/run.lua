local expect, m, rhost = require "expect", require "direct", require "rhost"
local eq, fails, gc = expect.eq, expect.fails, expect.gc

-- An interface class that no library has any code for.
local listener = m.Listener()
fails(function() m.tell(listener) end, "heard", "pure virtual")
swig_override(listener, "heard", function(self, word, volume) assert(self == listener); return #word + volume * 2 end)
eq({ m.tell(listener), listener:heard("a", 1) }, { 5, 3 })
fails(function() swig_override(listener, "haerd", print) end, "did you mean 'heard'")
fails(function() swig_override(m.Named(), "name", print) end, "no director")

-- Overrides through both bases, calling the C++ method, and taking one away again.
local function hard_work(self, hours) return 10 * self:work(hours) end
local worker = swig_derive(m.Worker(), { name = function(self) return self:name():upper():rep(3) end, work = hard_work })
eq({ m.report(worker, worker), swig_get_override(worker, "work") }, { ("ANONYMOUS"):rep(3) .. ":20", hard_work })
swig_override(worker, "name", function() return 5 end)
fails(function() m.report(worker, worker) end, "Worker:name", "expected a string")
swig_override(worker, "name", nil)
eq(m.report(worker, worker), "anonymous:60")

-- However C++ comes to hold a director, its overrides stay for as long as it does.
local ways = { function(object) object:__disown(); m.employ(object) end, m.contract, m.share }
for _, give in ipairs(ways) do
  give(swig_derive(m.Worker(), { work = hard_work }))
  gc()
  eq({ m.shift(), m.Worker.alive }, { 80, 2 })
  m.dismiss()
  gc()
  eq(m.Worker.alive, 1)
end
ways[1](worker)
eq(rhost.state(worker), "borrowed")
m.dismiss()
fails(function() worker:work(1) end, "released by its C++ destructor")

-- One that C++ still has when the VM closes is destroyed as a plain object.
ways[1](swig_derive(m.Worker(), { work = hard_work }))
