%module m
%typemap(memberin) int level { $1 = $input > 10 ? 10 : $input; }
%typemap(globalin) int limit { $1 = $input * 2; }
%typemap(in) float corner[ANY] (float temp[$1_dim0]) {
  for (int at = 0; at < $1_dim0; at++) { lua_rawgeti(L, $input, at + 1); temp[at] = (float)lua_tonumber(L, -1); lua_pop(L, 1); }
  $1 = temp;
}
%typemap(out) float corner[ANY] {
  lua_newtable(L);
  for (int at = 0; at < $1_dim0; at++) { lua_pushnumber(L, $1[at]); lua_rawseti(L, -2, at + 1); }
  SWIG_arg++;
}
%typemap(in) Switch { $1 = lua_toboolean(L, $input); }
%typemap(out) Switch { lua_pushboolean(L, $1); SWIG_arg++; }
%inline %{
typedef int Switch;
typedef struct { int level; float corner[2]; Switch on; } Panel;
int limit;
Switch power;
%}
