-- Does what `rhost run` does, in an interpreter that has rhost only as a module. It takes the same arguments.
local rhost = require "rhost"
local request, interfaces = { lib = {}, include = {}, define = {}, pkg = {} }, {}
local lists = {
  ["--bind"] = request.lib, ["--iface"] = interfaces, ["--pkg"] = request.pkg,
  ["-I"] = request.include, ["-D"] = request.define,
}
local switches = { ["--c++"] = "cxx", ["--include-all"] = "include_all", ["--lenient"] = "lenient" }
local settings = { ["--module"] = "module", ["--std"] = "std" }

local words = { table.unpack(arg, 3) }
while #words > 0 do
  local flag = table.remove(words, 1)
  local name, attached = flag:match "^(%-[ID])(.+)"
  if not name then name, attached = flag:match "^(%-%-%a+)=(.+)" end
  flag = name or flag
  if switches[flag] then
    request[switches[flag]] = true
  elseif lists[flag] then
    table.insert(lists[flag], attached or table.remove(words, 1))
  elseif flag ~= "--no-cc" then
    request[assert(settings[flag], flag)] = attached or table.remove(words, 1)
  end
end
for _, interface in ipairs(interfaces) do
  request.iface = interface
  rhost.bind(request)
end

local script = arg[2]
package.path = "./?.lua;" .. package.path
rawset(_G, "arg", { [-2] = os.getenv "RHOST", [-1] = "run", [0] = script })
dofile(script)
