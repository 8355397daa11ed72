%module m
%include <exception.i>
%include <std_string.i>
%include <std_except.i>
%exception {
  try { $action }
  catch (Late &) { SWIG_exception(SWIG_RuntimeError, "late"); }
  catch (...) { SWIG_exception(SWIG_RuntimeError, "other"); }
}
%allowexception Thrower::watched;
%apply SWIGTYPE EXCEPTION_BY_VAL { Copied };
%catches(int, Copied, const char *, std::out_of_range) Thrower::raise;
%catches(Kind, Copied *) Thrower::indirect;
%catches(Opaque) Thrower::opaque;
%catches(std::exception) Thrower::general;
%typemap(in) Tracked *made { $1 = new Tracked; }
%typemap(freearg) Tracked *made { freed++; delete $1; }
%typemap(out) Tracked refused { SWIG_exception_fail(SWIG_RuntimeError, "refused"); }
%{
#ifndef SWIG_exception_fail
#define SWIG_exception_fail SWIG_exception
#endif
%}
%inline %{
#include <stdexcept>
int freed;
struct Late {};
struct Opaque {};
struct Copied { int code; };
enum Kind { FIRST = 3 };
struct Tracked { static int alive; Tracked() { alive++; } Tracked(const Tracked &) { alive++; } ~Tracked() { alive--; } };
int Tracked::alive;
struct Thrower {
  int watched = 1;
  int raise(int which) {
    if (which == 1) throw 1;
    if (which == 2) throw Copied{2};
    if (which == 3) throw "three";
    if (which == 4) throw std::out_of_range("four");
    if (which == 5) throw Late();
    if (which == 6) throw 6.5;
    return which;
  }
  void indirect(bool kind) { static Copied copied{8}; if (kind) throw FIRST; throw &copied; }
  void opaque() { throw Opaque(); }
  void general() { throw std::runtime_error("general"); }
};
Tracked refused(Tracked *made) { return *made; }
Tracked accepted(Tracked *made, Tracked copy) { return *made; }
%}
