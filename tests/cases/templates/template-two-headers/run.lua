-- A template that needs a class which only an earlier header defines.
require("expect").eq(require("extra").default_level(), 4)
