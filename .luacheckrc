std = "lua54"
max_line_length = 120
exclude_files = { "target", "fuzz/target" }
read_globals = { "swig_type", "swig_equals", "swig_override", "swig_derive", "swig_get_override" }

-- A case may drop a value only to let the collector have it, and states a call with its result on one line.
files["tests/cases"] = { ignore = { "113/shelf", "113/case", "241", "311", "331" }, max_line_length = 160 }
files["**/*_test.lua"] = { std = "+busted", read_globals = { "match" }, ignore = { "311", "331" } }
files["examples/telemetry"] = { globals = { "on_reading" }, read_globals = { "setting" } }
