local expect, m = require "expect", require "m"
local eq, fails = expect.eq, expect.fails

eq({ m.joined("a", "b"), m.successor(1), m.shape().side, m.hidden }, { "ab", 2, 3 })

local lease = m.Lease()
lease.id = 4
eq({ lease.id, lease:days(), lease:plus(1), m.twice(3) }, { 4, 30, 1, 6 })
lease.is_over = true
fails(function() return lease:days() end, "the lease is over")
fails(function() return lease.id end, "the lease is over")

local holder = m.Holder()
eq({ #m.Bag(), holder(1), tostring(holder), holder[2] }, { 3, 2, "bag", -2 })
do
  local open <close> = m.Open()
  open.anything = open.four
end
eq({ m.stored, m.closed }, { 4, 1 })
