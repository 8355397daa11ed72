rockspec_format = "3.0"
package = "rhost"
version = "dev-1"
-- `luarocks make` builds the folder that it is run in.
source = { url = "file://." }
description = {
  summary = "Script C and C++ libraries from Lua, straight from their headers or SWIG interfaces",
  license = "MIT OR Apache-2.0",
}
supported_platforms = { "linux" }
dependencies = { "lua >= 5.3, < 5.6" }
build = {
  type = "command",
  build_command = [[any-lua/build-module "$( "$(LUA)" -e 'io.write(_VERSION:sub(5))' )" target/module/rhost.so]],
  install = { lib = { rhost = "target/module/rhost.so" } },
  copy_directories = {},
}
