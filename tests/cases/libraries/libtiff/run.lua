-- Write a picture, read it back, and hear of an error.
local rhost, t = require "rhost", require "tiffio"
local path = os.tmpname()
local out = assert(t.TIFFOpen(path, "w"))
for tag, value in pairs { IMAGEWIDTH = 2, IMAGELENGTH = 1, SAMPLESPERPIXEL = 1, BITSPERSAMPLE = 8, PHOTOMETRIC = t.PHOTOMETRIC_MINISBLACK } do
  assert(t.TIFFSetField(out, t["TIFFTAG_" .. tag], value) == 1)
end
assert(t.TIFFWriteScanline(out, "\16\32", 0, 0) == 1); t.TIFFClose(out)
local picture, width, raster = t.TIFFOpen(path, "r"), rhost.new "uint32_t", rhost.array("uint32_t", 2)
assert(t.TIFFGetField(picture, t.TIFFTAG_IMAGEWIDTH, width) == 1 and width[1] == 2)
assert(t.TIFFReadRGBAImage(picture, 2, 1, raster, 0) == 1 and t.TIFFGetR(raster[2]) == 32)
picture:Close(); os.remove(path)
local said = rhost.array("char", 200)
t.TIFFSetErrorHandler(function(_, format, more) t.vsnprintf(said, #said, format, more) end)
assert(t.TIFFOpen(path, "r") == nil and rhost.string(said):find "No such file")
