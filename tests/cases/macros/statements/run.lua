-- Macros that take the compiler.
local expect, rhost, k = require "expect", require "rhost", require "kit"
local row, one, two = k.Row(), rhost.new("int", 1), rhost.new("int", 2)
k.FILL(row, 7); k.SWAP(one, two)
expect.eq({ row.cells[4], k.LARGER(1, 2), one[1], two[1] }, { 7, 2, 2, 1 })
expect.fails(function() k.SWAP(1, 2) end, "SWAP: bad argument #1", "rhost.new")
local said = io.popen('"$RHOST" run --no-cc --iface kit.h -e "kit.FILL(kit.Row(), 1.5)" 2>&1'):read "a"
assert(said:find "FILL" and said:find "compiler", said)
