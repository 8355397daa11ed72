/* zlib as a Lua library: strings in and out, and errors raised. */
%module(docstring="Compression and checksums from zlib.") zlib
%expose <zlib.h>

%rename("%(strip:[Z_])s") "";
%rename(version) zlibVersion;
%rename(error_text) zError;
%ignore compress;
%rename(compress) compress2;

%param(dest, out, bytes, length=destLen) "*compress*";
%param(source, length=sourceLen) "*compress*";
%raises("result ~= 0", "zlib.error_text(result)") compress2;
%feature("docstring") compress2 "compress(text [, level]) returns the compressed string.";
%wrap compress2 %{ function(call, text, level)
  local size = type(text) == "string" and #text or 0
  local _, packed = call(zlib.compressBound(size), text, level or zlib.DEFAULT_COMPRESSION)
  return packed
end %}

/* The stream does not record its original size, so the buffer grows until it is enough. */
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

%param(buf, length=len) "*32";
%wrap crc32 %{ function(call, data, running) return call(running or 0, data) end %}
%wrap adler32 %{ function(call, data, running) return call(running or 1, data) end %}
