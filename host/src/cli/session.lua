-- What the `rhost` command changes in Lua's standard library.

---@type string The folder of this architecture's libraries under /usr/lib.
local multiarch = ...

-- Closing the VM destroys the C objects that the script owns.
local exit = os.exit
rawset(os, "exit", function(code, close) return exit(code, close ~= false) end)

-- Lua's own search paths leave out the folders where Linux distributions put modules.
if package.path:find("/usr/local/share/lua/5.4/?.lua", 1, true) then
  package.path = package.path .. ";/usr/share/lua/5.4/?.lua;/usr/share/lua/5.4/?/init.lua"
end
if package.cpath:find("/usr/local/lib/lua/5.4/?.so", 1, true) then
  for _, folder in ipairs { "lib/" .. multiarch, "lib64", "lib" } do
    package.cpath = ("%s;/usr/%s/lua/5.4/?.so"):format(package.cpath, folder)
  end
end

--- Lets `require` find modules in a folder.
---@param folder string
return function(folder)
  if folder:find("[;?]") then return end -- a search path has no way to quote these
  package.path = ("%s/?.lua;%s/?/init.lua;%s"):format(folder, folder, package.path)
  package.cpath = ("%s;%s/?.so"):format(package.cpath, folder)
end
