-- The benchmark's modules through LuaJIT's FFI, with the same Lua interface as the others.
local ffi = require "ffi"
ffi.cdef((assert(io.open "work.h"):read "*a":gsub("#[^\n]*", "")))
local c = ffi.load "./libwork.so"
local quotient, remainder = ffi.new "int[1]", ffi.new "int[1]"

local work = { Vec = ffi.typeof "Vec", Doubles = ffi.typeof "double[?]" }
for name in ("nop add mix length dot scaled fold"):gmatch "%w+" do work[name] = c[name] end

---@param a integer
---@param b integer
function work.divide(a, b)
  c.divide(a, b, quotient, remainder)
  return quotient[0], remainder[0]
end

---@param values number[]
function work.total(values) return c.total(work.Doubles(#values, values), #values) end

---@param values number[]
function work.twice(values)
  local array, result = work.Doubles(#values, values), {}
  c.twice(array, #values)
  for i = 1, #values do result[i] = array[i - 1] end
  return result
end

function work.counter_new() return ffi.gc(c.counter_new(), c.counter_free) end

---@param counter ffi.cdata*
function work.counter_free(counter) c.counter_free(ffi.gc(counter, nil)) end

package.loaded.work = work
dofile "calls.lua"
