-- Objects that scripts' own finalizers use, and objects that die together.
local expect, m, rhost = require "expect", require "m", require "rhost"
local eq, gc = expect.eq, expect.gc
local function on_collection(holder, finalizer) return setmetatable(holder, { __gc = finalizer }) end
local name = ("n"):rep(50)

-- A wrapper's finalizer finds its object whole, though what that keeps was made after the wrapper.
local seen
do
  local wrapper = on_collection({ plain = m.Plain() }, function(self) seen = self.plain.other.name end)
  wrapper.plain.other = m.Plain { name = name }
end
gc()
eq({ seen, rhost.live() }, { name, 0 })

-- A borrowed handle works in a finalizer that runs after its own, and is still checked.
do
  local wrapper = on_collection({}, function(self)
    m.number_free(self.number)
    seen = select(2, pcall(m.number_free, self.number))
  end)
  wrapper.number = m.number_new()
end
gc()
eq({ m.events(), seen:match "released by number_free" }, { "N", "released by number_free" })

-- What an object points to outlasts its destructor, whichever was made first, and one collection ends both.
collectgarbage "stop"
do
  local first, second = m.pool_new(), m.link_new(m.pool_new())
  m.link_new(first)
  assert(second)
end
collectgarbage()
collectgarbage "restart"
local order = m.events()
assert(order == "LPLP" or order == "LLPP", order)

-- A cycle ends too.
do
  local left, right = m.Plain(), m.Plain()
  left.other, right.other = right, left
end
gc()
eq(rhost.live(), 0)

-- A long list ends in one collection, from either end, with no deep recursion.
for _, is_forward in ipairs { true, false } do
  collectgarbage "stop"
  do
    local head = m.Plain()
    local tail = head
    for _ = 1, 3000 do
      local node = m.Plain()
      if is_forward then tail.other, tail = node, node else node.other, head = head, node end
    end
  end
  collectgarbage()
  eq(rhost.live(), 0)
  collectgarbage "restart"
end

-- An object that C gives back before its finalizer has run lives on, with its string and its callback.
local revived
do
  local pool = m.pool_new()
  m.pool_name(pool, name .. "!")
  m.pool_on_close(pool, function() seen = "closed" end)
  on_collection({ pool }, function() revived = m.pool_last() end)
end
gc()
eq({ revived.name, m.events() }, { name .. "!", "" })
revived = nil
gc()
eq({ seen, m.events() }, { "closed", "P" })

-- A Lua destructor runs before its parent goes, even when the collector has just given its object up.
local parent = m.pool_new()
local child = rhost.bind { lib = "./libcase.so", source = [[
  %module child
  %param(return, needs=pool) link_new;
  typedef struct Pool Pool;
  typedef struct Link Link;
  Link *link_new(Pool *pool);
]] }
do
  local link = rhost.own(child.link_new(parent), function(link) m.link_free(link) end)
  on_collection({ link }, function() rhost.free(parent) end)
end
gc()
eq(m.events(), "LP")
