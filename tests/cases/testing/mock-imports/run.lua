local expect, rhost = require "expect", require "rhost"
assert(os.execute "gcc -O1 -shared -fPIC -pthread -fno-plt -Wl,-z,relro,-z,now lib.c -o libhardened.so")

local function pass(real, ...) return real(...) end

for _, lib in ipairs { "libcase.so", "libhardened.so" } do
  local m = rhost.bind { lib = lib, iface = "case.h" }
  do
    local stand_in <close> = rhost.mock("malloc", function(real, size) return size < 4096 and real(size) or nil end)
    local frees <close> = rhost.mock("free", pass)
    expect.eq({ m.can_allocate(10), m.can_allocate(5000), m.can_allocate_by_pointer(5000) }, { 1, 0, 0 })
    expect.gc()
    expect.eq({ stand_in.calls, frees.calls }, { 3, 3 })
  end
  expect.eq(m.can_allocate(5000), 1)

  -- The latest stand-in answers, on any thread. An address that the library has copied outlasts them.
  local first, second = rhost.mock("time", function() return 1 end), rhost.mock(m.time, function() return 2 end)
  m.copy_clock()
  expect.eq({ m.now(), m.now_on_thread() }, { 2, 2 })
  second:revert()
  expect.eq({ m.now(), m.now_by_copy() }, { 1, 1 })
  first:revert()
  assert(m.now() > 2 and m.now_by_copy() > 2)

  -- errno goes through, from the real function or from the stand-in, which may also fill a buffer.
  local _ <close> = rhost.mock("read", function(real, file, buffer, size)
    if file == 100 then
      rhost.errno(m.EINTR)
      return -1
    elseif file == 101 then
      rhost.view(rhost.cast("unsigned char *", buffer), size)[1] = 65
      return 1
    end
    return real(file, buffer, size)
  end)
  expect.eq({ m.read_word(100), m.read_word(101), m.read_word(-1) }, { "Interrupted system call", "A", "Bad file descriptor" })

  -- A call that is passed on is unchanged.
  local _ <close> = rhost.mock("strtol", pass)
  local _ <close> = rhost.mock("open", pass)
  expect.eq({ m.digits "123x", m.create(lib .. ".made") }, { 3, tonumber("500", 8) })
  local _ <close> = rhost.mock("getenv", function(_, name) return "/" .. name end)
  expect.eq(m.home(), "/HOME")

  local _ <close> = rhost.mock("time", function() error "no clock" end)
  expect.fails(m.now, "no clock")
  expect.fails(function() rhost.mock("inner", pass) end, "run.lua", "cannot intercept inner", "direct")
  expect.fails(function() rhost.mock("mkstemps", pass) end, "cannot intercept mkstemps", "no bound library imports")
  expect.fails(function() rhost.mock("undeclared", pass) end, "no bound module declares")
  expect.fails(function() rhost.mock("time") end, "a function to stand in")
end
