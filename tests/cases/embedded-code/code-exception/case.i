%module m
%include <exception.i>
%{
#include <stdexcept>
%}
%exception {
  try { $action }
  catch (const std::out_of_range &error) { SWIG_exception(SWIG_IndexError, error.what()); }
  catch (int code) { lua_pushinteger(L, code); SWIG_fail; }
}
%exception Safe::open { lua_pushstring(L, "$name|$symname|$decl|$parentclassname"); SWIG_fail; }
%exception retried { for (int left = 3; left > 0; left--) { $action } result += 100; }
%exception skipped { if (arg1) { $action } else { result = -1; } }
%typemap(throws) Fault { lua_pushfstring(L, "fault %d", $1.code); SWIG_fail; }
%typemap(in) int guarded { $1 = (int)lua_tointeger(L, $input); held++; }
%typemap(freearg) int guarded { held--; }
%catches(Fault) faulty;
%inline %{
int held;
struct Fault { int code; };
struct Safe {
  Safe(int code) { if (code) throw std::out_of_range("bad code"); }
  int open(double) const { return 1; }
};
int pick(int guarded) { if (guarded == 1) throw std::out_of_range("too far"); if (guarded == 2) throw 7; return guarded; }
int retried() { static int calls; return ++calls; }
int skipped(int value) { return value; }
void faulty() { throw Fault{4}; }
%}
