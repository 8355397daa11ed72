%module m
%{
SWIGINTERN int pause_with(lua_State *L) { return lua_yield(L, lua_gettop(L)); }
SWIGINTERN int doubled(int number) { return 2 * number; }
%}
%native(pause_with) int pause_with(lua_State *L);
int doubled(int number);

%typemap(in) char *by_hand {
  char *block = malloc(8);
  $1 = block;
  if (!lua_istable(L, $input)) { free(block); return luaL_error(L, "a table is needed"); }
  live++;
}
%typemap(freearg) char *by_hand { if ($1) live--; free($1); }
%exception give_up { $action if (result < 0) { free(arg1); live--; return 0; } }

%typemap(in) char **list { luaL_checktype(L, $input, LUA_TTABLE); $1 = calloc(1, sizeof *$1); }
%typemap(freearg) char **list { free($1[0]); free($1); }
%typemap(in) int checked { $1 = (int)luaL_checkinteger(L, $input); }

%exception wait_for { $action lua_pushinteger(L, result); return lua_yield(L, 1); }
%inline %{
int live;
typedef struct { int unused; } Key;
struct Bolt { int unused; };
int give_up(char *by_hand, int status) { return status; }
void turn(char *by_hand, Key *key) {}
int pause_directly(lua_State *L, int value) { lua_pushinteger(L, value); return lua_yield(L, 1); }
int count(int checked, char **list) { return checked; }
int wait_for(int ticks) { return ticks + 1; }
%}
