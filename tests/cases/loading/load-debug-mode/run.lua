-- What _GLIBCXX_DEBUG lays out differently is left to the compiler, and the rest works.
local expect, lib = require "expect", require "lib"
expect.eq({ lib.tag().text, lib.tag().n }, { "abc", 7 })
expect.eq(lib.bag().n, 42)
