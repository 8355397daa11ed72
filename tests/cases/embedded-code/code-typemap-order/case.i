%module m
%{
static char trace[256];
static void note(const char *step) { strcat(trace, step); strcat(trace, " "); }
%}
%typemap(arginit) int traced "note(\"arginit\");";
%typemap(default) int traced { note("default"); $1 = 5; }
%typemap(in, checkfn="lua_isnumber") int traced { note("in"); $1 = (int)lua_tointeger(L, $input); }
%typemap(check) int traced { note("check"); if ($1 < 0) { lua_pushstring(L, "negative"); SWIG_fail; } }
%typemap(argout) int traced { note("argout"); lua_pushinteger(L, $argnum); SWIG_arg++; }
%typemap(freearg) int traced { note("freearg"); }
%typemap(out) char *made { note("out"); lua_pushstring(L, $1); SWIG_arg++; }
%typemap(newfree) char *made { note("newfree"); free($1); }
%typemap(ret) char *made { note("ret"); }
%newobject made;
%typemap(default) double scale { $1 = 2.0; }
%typemap(check) int clamped { if ($1 > 10) $1 = 10; }
%typemap(in, numinputs=0) char **spare (char *block = 0) { note("spare"); $1 = &block; }
%typemap(freearg) char **spare { note("release"); free(*$1); }
%inline %{
struct Place { int x; };
struct Other { int y; };
void mixed(int traced, struct Place *place, char **spare) { *spare = malloc(1); }
char *made(int first, int traced) { char *text = malloc(16); note("call"); sprintf(text, "%d", first + traced); return text; }
const char *steps(void) { static char copy[256]; strcpy(copy, trace); trace[0] = 0; return copy; }
double scaled(int clamped, double scale) { return clamped * scale; }
%}
