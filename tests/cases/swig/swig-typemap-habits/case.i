%module m
/* The code declares the local again, as an array. */
%typemap(in, numinputs=0) char *label (char *room) {
  static const char blank[] = "none";
  char room[32];
  $1 = strcpy(room, blank);
}
%typemap(argout) char *label { lua_pushstring(L, $1); SWIG_arg++; }
/* It counts on its argument being the last that the script gave. */
%typemap(in) int length { luaL_checktype(L, -1, LUA_TTABLE); $1 = (int)lua_rawlen(L, -1); }
%{
void describe(char *label) { label[0] = 'N'; }
int scale(int length, int factor) { return length * factor; }
%}
void describe(char *label);
int scale(int length, int factor = 10);
