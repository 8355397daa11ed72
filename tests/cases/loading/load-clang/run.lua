-- What clang does otherwise than GCC.
local expect, rhost = require "expect", require "rhost"
assert(os.execute "clang++ -O1 -shared -fPIC made.cpp -o libmade.so")
local m = rhost.bind { lib = "libmade.so", iface = "made.i", cxx = true }

-- An unnamed bit-field is padding.
expect.eq({ m.gap(1.5).x, m.sum(m.gap(1.5)) }, { 1.5, 3.5 })

-- A function relies on its caller to widen small integers.
expect.eq(m.widen(-1, 65535, true), 65535)

-- An abstract class's vtable has traps for destructors.
local sensor = swig_derive(m.Sensor(), { read = function() return 7 end })
rhost.disown(sensor)
expect.eq({ m.read_and_delete(sensor), m.sensors() }, { 7, 0 })
