/* Lua values for C code: a function for the length of one call, and a reference that lasts until it is cleared. */

%insert("truth") %{
typedef struct { struct lua_State *L; int idx; } SWIGLUA_FN;
typedef struct { struct lua_State *L; int ref; } SWIGLUA_REF;
%}

%typemap(in, checkfn="lua_isfunction") SWIGLUA_FN "$1.L = L; $1.idx = $input;";
%typecheck(SWIG_TYPECHECK_POINTER) SWIGLUA_FN "$1 = lua_isfunction(L, $input);";

%typemap(in) SWIGLUA_REF "$1.L = 0; swiglua_ref_set(&$1, L, $input);";
%typecheck(SWIG_TYPECHECK_SWIGOBJECT) SWIGLUA_REF "$1 = 1;";
%typemap(out) SWIGLUA_REF {
  if ($1.L) lua_rawgeti(L, LUA_REGISTRYINDEX, $1.ref); else lua_pushnil(L);
  SWIG_arg++;
}
