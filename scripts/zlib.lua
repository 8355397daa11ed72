-- rhost run scripts/zlib.lua --bind z --iface scripts/zlib.i
local zlib = require "zlib"

local text = ("The tide comes in, the tide goes out. "):rep(1000)
local packed = zlib.compress(text, zlib.BEST_COMPRESSION)
print(("%d bytes packed into under 1%%: %s"):format(#text, #packed < #text / 100))
print("round trip:", zlib.uncompress(packed) == text)
print(("crc32: %08x"):format(zlib.crc32("6789", zlib.crc32 "12345")))
print(pcall(zlib.uncompress, packed:sub(1, 20)))
