-- Drivers that need no temporaries. However one ends, its objects are held while it runs, and free to go after.
local expect, rhost, m = require "expect", require "rhost", require "light"
local eq, fails = expect.eq, expect.fails

for _ = 1, 4 do
  eq({ m.scaled(3, 0xffffffff) }, { 300 + 0xffffffff, 150 })
  fails(function() m.scaled("x", 1) end, "number expected")
  fails(function() m.scaled(1, -1) end, "bad argument #2")
  eq({ m.is_negative(-1), m.is_negative(1), m.counted(0), m.counted(1) }, { true, false, "inside", "outside" })
  fails(function() m.box_new(0) end, "not positive")

  local box = m.box_new(2)
  eq({ m.grown(box, 3), m.measured(box), m.visited(box, nil) }, { 5, 5, 5 })
  fails(function() m.grown(box, -1) end, "not positive")
  fails(function() m.hooked(box, function() m.box_free(box) end) end, "while a call that received it is running")

  local failing = rhost.cast("void (*)(void)", function() error "from the callback" end)
  local freeing = rhost.cast("void (*)(void)", function() m.box_free(box) end)
  fails(function() m.visited(box, failing) end, "from the callback")
  fails(function() m.visited(box, freeing) end, "while a call that received it is running")

  m.box_free(box)
  fails(function() m.measured(box) end, "released")
end
