-- gcc -shared -fPIC lib.c -o libcase.so && rhost run run.lua --bind libcase.so --iface case.i
local matrix = require "matrix"

local wide = matrix.new(2, 3, { 1, 2, 3, 4, 5, 6 })
local tall = matrix.new(3, 2, { 1, 0, 0, 1, 1, 1 })
local product <close> = matrix.multiply(wide, tall)
matrix.map(product, function(cell) return cell / 2 end)
for row = 0, product.rows - 1 do print(table.unpack(matrix.row(product, row))) end

print(pcall(matrix.multiply, wide, wide))
matrix.free(wide)
print(pcall(matrix.multiply, wide, tall))
