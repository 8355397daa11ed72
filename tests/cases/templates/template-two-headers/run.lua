-- A template that needs a class which only an earlier header defines.
require("expect").eq(require("extra").default_level(), 4)

-- And one that is given a class which only a later header has.
require("expect").eq(require("core").report(require("extra").Doubler()), 8)
