%module m
%begin %{
#define FROM_BEGIN 1
%}
%wrapper %{
static int last(void) { return FROM_HEADER * 10; }
%}
%header %{
#define FROM_HEADER (FROM_RUNTIME + 1)
static int started, counter = 5;
static int last(void);
static const char *label = "first";
static double samples[3] = {0.5, 1.5, 2.5};
static int bump(void) { return ++counter; }
static double sample(int at) { return samples[at]; }
#define SQUARE(x) ((x) * (x))
#define RESET() (counter = 0)
enum { HIDDEN_FROM_SWIG = __builtin_popcount(15) * 10 };
static int add(int a, int b) { return a + b; }
%}
%runtime %{
#define FROM_RUNTIME (FROM_BEGIN + 1)
%}
%init %{
  started++;
  lua_pushinteger(L, 7);
  lua_setglobal(L, "set_by_init");
%}
int started, counter;
%immutable label;
const char *label;
int last(void);
int bump(void);
double sample(int at);
double SQUARE(double x);
void RESET(void);
%constant int COMPUTED = HIDDEN_FROM_SWIG + 2;
%constant int PAGE = sizeof(samples);
%constant int (*ADD)(int, int) = add;
%inline %{
#include <stdarg.h>
int apply(int (*operation)(int, int), int a, int b) { return operation(a, b); }
int first_of(int first, ...) { return first; }
int next_ticket(void) { static int ticket; return ++ticket; }
%}
%luacode { m.seen_by_luacode = m.started }
