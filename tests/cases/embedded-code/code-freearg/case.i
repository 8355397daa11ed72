%module m
%typemap(in) char *block { $1 = malloc(8); live++; }
%typemap(freearg) char *block { if ($1) live--; free($1); }
%typemap(in) char *bare %{
  char *spare$argnum = malloc(8);
  live++;
  $1 = spare$argnum;
%}
%typemap(freearg) char *bare %{ if (spare$argnum) live--; free(spare$argnum); %}
%typemap(in) int checked { $1 = (int)luaL_checkinteger(L, $input); if ($1 == 1) return luaL_error(L, "one"); }
%typemap(in) int indexed { lua_getfield(L, $input, "value"); $1 = (int)lua_tointeger(L, -1); lua_pop(L, 1); }
%typemap(argout) int checked { if ($1 == 2) luaL_error(L, "two"); if ($1 == 3) return 0; }
%typemap(in) char **words { $1 = calloc(1, sizeof *$1); live++; }
%typemap(freearg) char **words { free($1[0]); free($1); live--; }
%inline %{
void after(int count, char **words) {}
int live;
int use(char *block, char *bare, int checked, int indexed, int (*visit)(int)) { return visit(checked + indexed); }
%}
