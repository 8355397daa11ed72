-- Read, walk and edit a configuration.
local rhost, libconfig = require "rhost", require "libconfig"
local T = rhost.type
local config = libconfig.Config()
config:readString 'name = "shop"; books = ({ title = "Dune"; qty = 5; }, { title = "Emma"; qty = 2; });'
assert(T "std::string"(config:lookup "name") == "shop")
local root, total = config:getRoot(), 0
for _, book in pairs(root["books"]) do total = total + T "int"(book["qty"]) end
assert(total == 7)
local title = {}
assert(root["books"][1]:lookupValue("title", title) and title[1] == "Emma")
root:add("port", libconfig.Setting.TypeInt)
root["port"] = 8080
assert(T "int"(root["port"]) == 8080)
assert(not pcall(config.readString, config, "a = ;"))
assert(rhost.exception():getLine() == 1)
