-- scale.lua JOB COUNT: one job of the `scale` benchmark.
local rhost, work = require "rhost", require "work"

---@type table<string, fun(count: integer)>
local jobs = {}

---A table goes in and comes back, and is copied to a C array that is used in place.
function jobs.elements(count)
  local values = {}
  for i = 1, count do values[i] = 0.5 end
  assert(work.total(work.twice(values)) == count and work.total(rhost.array("double", values)) == count / 2)
end

---All are alive at once, given to C, and found again by their addresses.
function jobs.handles(count)
  local handles = {}
  for i = 1, count do handles[i] = work.Vec { i, 0 } end
  for i = 1, count do assert(work.dot(handles[i], handles[1]) == i) end
  for i = 1, count do assert(rhost.cast("Vec *", rhost.address(handles[i])).x == i) end
  assert(rhost.live() == count)
end

jobs[arg[1]](assert(math.tointeger(arg[2])))
