-- A timer on the default loop.
local e = require "ev"
local loop, timer, count = e.EV_DEFAULT, e.ev_timer(), 0
e.ev_timer_init(timer, function(own, watcher)
  count = count + 1
  assert(e.ev_is_active(watcher) ~= 0)
  if count == 3 then e.ev_break(own, e.EVBREAK_ALL) end
end, 0.001, 0.001)
e.ev_timer_start(loop, timer)
e.ev_run(loop, 0)
assert(count == 3); e.ev_timer_stop(loop, timer)
