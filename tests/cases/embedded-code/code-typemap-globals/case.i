%module m
%typemap(varin) int mood {
  if (!lua_isstring(L, $input)) { lua_pushstring(L, "$symname takes a word"); SWIG_fail; }
  $1 = strcmp(lua_tostring(L, $input), "happy") == 0;
}
%typemap(varout) int mood { lua_pushstring(L, $1 ? "happy" : "sad"); SWIG_arg++; }
%typemap(varout) int yard::depth "lua_pushinteger(L, -$1); SWIG_arg++;";
%inline %{
namespace yard { int depth = 6; }
int mood;
int raw_mood(void) { return mood; }
%}
