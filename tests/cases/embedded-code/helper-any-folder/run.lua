-- The same header and flags from a second folder do not compile again.
local rhost = os.getenv "RHOST"
assert(os.execute [[mkdir one two
  printf '#!/bin/sh\necho >> %s/runs\nexec c++ "$@"\n' "$PWD" > cxx; chmod +x cxx
  echo 'assert(lib.answer() == 42)' > use.lua]])
local function runs(folder)
  assert(os.execute(([[top=$PWD; : > runs; cd %s
    RHOST_CACHE=$top/cache CXX=$top/cxx %s run $top/use.lua --iface $top/lib.hpp]]):format(folder, rhost)))
  return #io.open("runs"):read "a"
end
assert(runs "one" > 0)
require("expect").eq({ runs "one", runs "two" }, { 0, 0 })
