-- A pattern applies where it fits, a plain name overrides it, and one that matches nothing is reported.
local expect, rhost, shop = require "expect", require "rhost", require "shop"
local eq, state = expect.eq, rhost.state

eq({ state(shop.shop_shelf_new()), state(shop.shop_shelf_new_shared()), state(shop.shop_first_shelf()) }, { "owned", "borrowed", "borrowed" })
eq(shop.shop_name_new(), "tea")
eq({ state((select(2, shop.shop_crate_open()))), state((select(2, shop.shop_crate_peek()))) }, { "owned", "borrowed" })
local tally = shop.Tally()
shop.shop_count(tally); eq(tally.count, 4)
expect.fails(function() shop.shop_check(-1) end, "failed")
eq(shop.shop_check_quietly(-1), -1)
eq(shop.shop_sum { 1, 2, 3 }, 6)
expect.gc(); eq(shop.shop_live(), 0)

-- What the rest of the truth declares is not exposed.
eq(shop.printf, nil)

local file = assert(io.open("faults.i", "w"))
file:write [[
%module faults
%expose "shop.h"
%newobject shop_shelf_nwe;
%newobject "shop_check*";
%param(nothing, out) "shop_*";
%destructor(shop_release) "Cart*";
%field(count, length=2) Tally;
%convert(text) Tally;
%convert(boolean) Missing;
]]
file:close()
local said = io.popen('"$RHOST" run -e "" --iface faults.i 2>&1'):read "a"
for line = 3, 9 do assert(said:find("faults.i:" .. line .. ":"), said) end
assert(select(2, said:gsub("matches nothing", "")) == 7, said)
expect.fails(function() rhost.bind { source = "%expose <no/such.h>" } end, "no/such.h")
