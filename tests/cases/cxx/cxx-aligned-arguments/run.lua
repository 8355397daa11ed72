local expect, m, rhost = require "expect", require "m", require "rhost"
local line = m.Line { cells = { 1, 2, 3 } }
-- Each depth of the C stack is aligned differently.
local function check(depth)
  expect.eq(rhost.totable(m.place(1, line, 0.5)), { offset = 0, sum = 4.5 })
  expect.eq(m.sum_lines(2, rhost.cast("Line", line), rhost.cast("Line", { { 10 } })), 11)
  expect.fails(function() m.place(-1, line, 0) end, "domain_error", "negative")
  if depth > 0 then assert(pcall(check, depth - 1)) end
end
check(8)
