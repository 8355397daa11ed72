-- rhost run scripts/libc.lua --iface scripts/libc.i
local rhost, libc = require "rhost", require "libc"

local file = libc.tmpfile()
libc.fwrite("high\0tide", file)
libc.rewind(file)
print("read back:", libc.fread(64, file) == "high\0tide")
libc.fclose(file)
print(pcall(libc.fclose, file))

do
  local folder <close> = libc.opendir "scripts"
  for entry in function() return libc.readdir(folder) end do
    if entry.d_name:find "^libc%." then print("found " .. entry.d_name) end
  end
end
print(pcall(libc.opendir, "no/such/folder"))

local block = libc.realloc(libc.malloc(16), 64)
print(("the block is %s, and the copy is %q"):format(rhost.state(block), libc.strdup "ebb"))
libc.free(block)
print("objects left: " .. rhost.live())
