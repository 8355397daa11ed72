-- Compress to memory, and read it back.
local rhost, j = require "rhost", require "jpeglib"
local errors, writer = j.jpeg_error_mgr(), j.jpeg_compress_struct()
writer.err = j.jpeg_std_error(errors)
j.jpeg_create_compress(writer)
local data, size = rhost.new "unsigned char *", rhost.new "unsigned long"
j.jpeg_mem_dest(writer, data, size)
writer.image_width, writer.image_height, writer.input_components, writer.in_color_space = 8, 8, 3, j.JCS_RGB
j.jpeg_set_defaults(writer); j.jpeg_set_quality(writer, 90, true); j.jpeg_start_compress(writer, j.TRUE)
local row = rhost.array("JSAMPLE", ("\200\0\0"):rep(8))
while writer.next_scanline < writer.image_height do j.jpeg_write_scanlines(writer, { row }, 1) end
j.jpeg_finish_compress(writer); j.jpeg_destroy_compress(writer)
local reader = j.jpeg_decompress_struct { err = errors }
j.jpeg_create_decompress(reader)
j.jpeg_mem_src(reader, data[1], size[1])
assert(j.jpeg_read_header(reader, true) == j.JPEG_HEADER_OK and reader.image_width == 8)
j.jpeg_start_decompress(reader)
local rows = reader.mem.alloc_sarray(reader, j.JPOOL_IMAGE, reader.output_width * 3, 1)
while reader.output_scanline < reader.output_height do j.jpeg_read_scanlines(reader, rows, 1) end
assert(math.abs(rows[1][1] - 200) < 5)
j.jpeg_finish_decompress(reader); j.jpeg_destroy_decompress(reader)
