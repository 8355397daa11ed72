%module light
%include <typemaps.i>
%include <exception.i>
%{
#include <stdlib.h>
static int depth;
%}

%typemap(in) long percent { $1 = luaL_checkinteger(L, $input) * 100; }
%typemap(check) int positive { if ($1 <= 0) SWIG_exception(SWIG_ValueError, "not positive"); }
%typemap(in, numinputs=0) int *size (int answer) "$1 = &answer;"
%typemap(argout) int *size { lua_pushinteger(L, *$1); SWIG_arg++; }
%typemap(in) int hook { lua_pushvalue(L, $input); lua_call(L, 0, 0); $1 = 0; }
%typemap(out) short { lua_pushboolean(L, $1 < 0); SWIG_arg++; }
%apply double *OUTPUT { double *half };
%exception counted { depth++; $action depth--; }
%newobject box_new;
%delobject box_free;

%inline %{
typedef struct Box { int size; } Box;
Box *box_new(int positive) { Box *box = malloc(sizeof *box); box->size = positive; return box; }
void box_free(Box *box) { free(box); }
long scaled(long percent, unsigned extra, double *half) { *half = percent / 2.0; return percent + extra; }
int grown(Box *box, int positive) { return box->size += positive; }
void measured(const Box *box, int *size) { *size = box->size; }
void visited(const Box *box, void (*visit)(void), int *size) { if (visit) visit(); *size = box->size; }
int hooked(const Box *box, int hook) { return box->size + hook; }
short is_negative(short value) { return value; }
const char *counted(int by) { return depth + by == 1 ? "inside" : "outside"; }
%}
