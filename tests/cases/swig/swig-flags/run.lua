-- --module and --include-all, and the warnings that only `rhost check` gives.
local expect, rhost, kitchen = require "expect", require "rhost", require "kitchen"
expect.eq({ kitchen.POTS, kitchen.LIDS }, { 3, 2 })
expect.eq(rawget(_G, "ignored"), nil)
expect.eq(kitchen.printf, nil)

expect.eq(rhost.bind { iface = "case.i", module = "plain" }.POTS, nil)
expect.eq(rhost.bind { iface = "case.i", module = "deep", include_all = true }.LIDS, 2)
expect.fails(function() rhost.bind { iface = "case.i", module = "a b" } end, "cannot name a module")

local function output(arguments) return io.popen('"$RHOST" ' .. arguments .. " 2>&1"):read "a" end
assert(output "check case.i --include-all":find "keyword")
expect.eq(output "run -e 'print(ignored.POTS)' --iface case.i --include-all", "3\n")
assert(output "run -e '' --module one --iface case.i --iface lids.h":find "several interfaces")
output "compile case.i --include-all -o case.rhi"
expect.eq(output "run -e 'print(pantry.LIDS)' --iface case.rhi --module pantry", "2\n")
