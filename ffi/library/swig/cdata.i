/* Raw memory to and from Lua strings. */

%define %cdata(TYPE, NAME...)
#if #NAME != ""
%intrinsic(read_bytes) const char *cdata_##NAME(TYPE *block, size_t count = 1);
#else
%intrinsic(read_bytes) const char *cdata_##TYPE(TYPE *block, size_t count = 1);
#endif
%enddef

%intrinsic(read_bytes) const char *cdata(const void *block, size_t count = 1);

/* Under another C name, so that it is not taken for the function of <string.h>. */
%rename(memmove) rhost_write_bytes;
%intrinsic(write_bytes) void rhost_write_bytes(void *block, const void *bytes);
