local expect, rhost = require "expect", require "rhost"
local function build(flags) assert(os.execute("gcc -shared -fPIC " .. flags)) end
local function build_text(text, flags) assert(io.popen("gcc -shared -fPIC " .. flags, "w"):write(text):close()) end
local function bind(lib) return rhost.bind { lib = lib, iface = "own.h" } end
local function printed(before, flags)
  return io.popen(("%s %s run --iface own.h %s 2>&1"):format(before, arg[-2], flags)):read "a"
end

-- Initializers see the library's own symbols.
build "-DEARLY own.c -o libown.so"
expect.eq(bind("./libown.so").sum(), 101 + 102 + 103)

-- A library that has been rebuilt is loaded anew.
os.remove "libown.so"
build "own.c -o libown.so"
expect.eq(bind("./libown.so").sum(), 102 + 103)

-- A preloaded malloc still serves a library that has clashing names.
build "counting.c -o libcounting.so"
expect.eq(printed("LD_PRELOAD=./libcounting.so", "--bind libown.so -e 'own.block() print(own.sum())'"), "preloaded 205\n")

-- -L also finds dependencies, even those with no soname.
os.execute "mkdir -p lib"
build_text("int dep(void) { return 4; }", "-xc - -o lib/libdep.so")
build_text("int dep(void); int top(void) { return dep(); }", "-xc - -Llib -ldep -o lib/libtop.so")
expect.eq(printed("", "-L lib --bind top -e 'print(own.top())'"), "4\n")

-- A package may list a library before one that it needs and is not linked to, and may list a static one.
build_text("int dep(void); int top(void) { return dep() + 1; }", "-xc - -o lib/libloose.so")
assert(io.open("answer", "w"):write "#!/bin/sh\necho -Llib -lloose -ldep -lgcc\n":close() and os.execute "chmod +x answer")
expect.eq(printed("PKG_CONFIG=./answer", "--pkg loose -e 'print(own.top())'"), "5\n")
