-- Read settings, and an error.
local c = require "libconfig"
local config, name, size = c.config_t(), {}, {}
c.config_init(config)
assert(config:read_string 'name = "tea"; box = { size = 0; list = [1, 2]; };' == c.CONFIG_TRUE)
assert(config:lookup_string("name", name) == 1 and name[1] == "tea" and config:lookup_int("box.size", size) == 1 and size[1] == 0)
local box = c.config_lookup(config, "box")
assert(c.config_setting_is_group(box) and c.config_setting_name(box) == "box" and c.config_root_setting(config):length() == 2)
assert(config:read_string "\na = ;" == c.CONFIG_FALSE and c.config_error_line(config) == 2 and c.config_error_text(config) == "syntax error")
config:destroy()
