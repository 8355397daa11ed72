%module ellipsis
%{
#include <stdarg.h>
#include <stdio.h>
%}
%typemap(in) (const char *format, ...) {
  $1 = (char *)"<%s>";
  $2 = (void *)lua_tostring(L, $input);
}
%inline %{
const char *framed(int room, const char *format, ...) {
  static char text[32];
  va_list rest;
  va_start(rest, format);
  vsnprintf(text, room, format, rest);
  va_end(rest);
  return text;
}
const char *unmatched(const char *other, ...) { return other; }
%}
