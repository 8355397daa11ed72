%module m
%include <typemaps.i>
%include <lua_fnptr.i>
%fragment("base", "header") { static int base(void) { return 100; } }
%fragment("offset", "header", fragment="base") { static int offset(int value) { return base() + value; } }
%fragment("unused", "header") { this is never compiled }
%fragment("forced", "header") { static int forced(void) { return 3; } }
%fragment("forced");
%typemap(in, fragment="offset") int shifted { $1 = offset((int)lua_tointeger(L, $input)); }
%typemap(in, numinputs=0) int *flag (int temp) "$1 = &temp;"
%typemap(argout) int *flag { lua_pushboolean(L, *$1); SWIG_arg++; }
%typemap(in) (double *values, int count) { $1 = SWIG_get_double_num_array_var(L, $input, &$2); if (!$1) SWIG_fail; }
%typemap(argout) (double *values, int count) { SWIG_write_double_num_array(L, $1, $2); SWIG_arg++; }
%typemap(freearg) (double *values, int count) { SWIG_FREE_ARRAY($1); }
%apply (int *INPUT, int) { (int *items, int size) };
int forced(void);
%inline %{
int mixed(int *items, int size, int *OUTPUT, int shifted, int *flag, double *INOUT) {
  *OUTPUT = items[size - 1]; *flag = 1; *INOUT *= 2;
  return shifted;
}
void halve(double *values, int count) { while (count--) values[count] /= 2; }
int call_now(SWIGLUA_FN function, int value) {
  SWIGLUA_FN_GET(function);
  lua_pushinteger(function.L, value);
  lua_call(function.L, 1, 1);
  return (int)lua_tointeger(function.L, -1);
}
%}
%{ static SWIGLUA_REF held; %}
%inline %{
void hold(SWIGLUA_REF value) { swiglua_ref_clear(&held); held = value; }
void push_held(lua_State *L) { swiglua_ref_get(&held); lua_setglobal(L, "held"); }
%}
%inline %{
SWIGLUA_REF remembered = {0, 0};
%}
