-- Removes the parts of Lua's standard library that reach files, the process, native code or the VM's insides.

---@type table<string, any> What `require` has loaded.
local loaded = ...

for _, name in ipairs { "io", "os", "debug", "dofile", "loadfile" } do
  _G[name], loaded[name] = nil, nil
end

if loaded.package then
  local package = loaded.package
  package.searchers = { package.searchers[1] } -- the one for `package.preload`
  package.loadlib, package.searchpath, package.path, package.cpath = nil, nil, nil, nil
end

-- Lua does not verify binary chunks, so a crafted one can read and write any memory.
if loaded.string then loaded.string.dump = nil end
local load = load
function _G.load(chunk, name, _, ...) return load(chunk, name, "t", ...) end
