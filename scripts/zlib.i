/* zlib as a Lua library: strings in and out, and errors raised. It needs no zlib headers. */
%module(docstring="Compression and checksums from zlib.") zlib

%constant int BEST_SPEED = 1;
%constant int BEST_COMPRESSION = 9;
%constant int DEFAULT_COMPRESSION = -1;
%constant int BUF_ERROR = -5;

%rename(version) zlibVersion;
%rename(error_text) zError;
%rename(compress) compress2;

%param(dest, out, bytes, length=dest_size) compress2;
%param(source, length=source_size) compress2;
%raises("result ~= 0", "zlib.error_text(result)") compress2;
%feature("docstring") compress2 "compress(text [, level]) returns the compressed string.";
%wrap compress2 %{ function(call, text, level)
  local size = type(text) == "string" and #text or 0
  local _, packed = call(zlib.compressBound(size), text, level or zlib.DEFAULT_COMPRESSION)
  return packed
end %}

/* The stream does not record its original size, so the buffer grows until it is enough. */
%param(dest, out, bytes, length=dest_size) uncompress;
%param(source, length=source_size) uncompress;
%raises("result ~= 0 and result ~= zlib.BUF_ERROR", "zlib.error_text(result)") uncompress;
%feature("docstring") uncompress "uncompress(packed [, size]) returns the original string; size is a first guess.";
%wrap uncompress %{ function(call, packed, size)
  local status, text = call(size or 4096, packed)
  while status == zlib.BUF_ERROR do
    size = 4 * math.max(size or 0, 4096)
    status, text = call(size, packed)
  end
  return text
end %}

%param(data, length=size) crc32;
%wrap crc32 %{ function(call, data, running) return call(running or 0, data) end %}
%param(data, length=size) adler32;
%wrap adler32 %{ function(call, data, running) return call(running or 1, data) end %}

const char *zlibVersion(void);
const char *zError(int code);
unsigned long compressBound(unsigned long size);
int compress2(unsigned char *dest, unsigned long *dest_size, const unsigned char *source, unsigned long source_size, int level);
int uncompress(unsigned char *dest, unsigned long *dest_size, const unsigned char *source, unsigned long source_size);
unsigned long crc32(unsigned long running, const unsigned char *data, unsigned size);
unsigned long adler32(unsigned long running, const unsigned char *data, unsigned size);
