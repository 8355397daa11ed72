-- A library with symbol versions and no soname, used by %inline code.
assert(os.execute [[echo 'int one(void) { return 1; }' >v.c && echo 'V1 { global: *; };' >v.map &&
  gcc -shared -fPIC v.c -Wl,--version-script=v.map -o libv.so]])
local m = require("rhost").bind {
  lib = "libv.so",
  source = "%module m\n%{ int one(void); %}\n%inline %{ int two(void) { return one() + 1; } %}",
}
require("expect").eq(m.two(), 2)
