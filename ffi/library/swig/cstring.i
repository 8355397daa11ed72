/* Strings that C writes. */

%define %rhost_string_output(PATTERN, ROLE...)
%typemap(in, role=%rhost_text(bytes, ROLE)) PATTERN "";
%typemap(argout, role="") PATTERN "";
%enddef

%define %cstring_input_binary(STRING, SIZE)
%typemap(in, role="bytes, length=$2, spare=1") (STRING, SIZE) "";
%enddef

%define %cstring_bounded_output(STRING, MAX)
%rhost_string_output(STRING, out, terminated, capacity=MAX, spare=1)
%enddef

%define %cstring_chunk_output(STRING, SIZE)
%rhost_string_output(STRING, out, length=SIZE)
%enddef

%define %cstring_bounded_mutable(STRING, MAX)
%rhost_string_output(STRING, inout, terminated, capacity=MAX, spare=1)
%enddef

%define %cstring_mutable(STRING, GROWTH...)
%rhost_string_output(STRING, inout, nonnull, terminated, spare=1 + (GROWTH + 0))
%enddef

%define %cstring_output_maxsize(STRING, SIZE)
%rhost_string_output((STRING, SIZE), out, terminated, capacity=$2, spare=1)
%enddef

%define %cstring_output_withsize(STRING, SIZE)
%rhost_string_output((STRING, SIZE), out, length=$2, spare=1)
%enddef

%define %cstring_output_allocate(STRING, RELEASE)
%typemap(in, role=%rhost_text(out, cell, text, release=RELEASE), numinputs=0) STRING ($*1_ltype temp = 0) "$1 = &temp;";
%typemap(argout, role="") STRING { lua_pushstring(L, (const char *)*$1); SWIG_arg++; if (*$1) { RELEASE; } }
%enddef

%define %cstring_output_allocate_size(STRING, SIZE, RELEASE)
%typemap(in, role=%rhost_text(out, bytes, length=$2, release=RELEASE), numinputs=0)
    (STRING, SIZE) ($*1_ltype temp = 0, $*2_ltype size = 0) "$1 = &temp; $2 = &size;";
%typemap(argout, role="") (STRING, SIZE) {
  if (*$1) { lua_pushlstring(L, (const char *)*$1, *$2); RELEASE; } else { lua_pushnil(L); }
  SWIG_arg++;
}
%enddef
