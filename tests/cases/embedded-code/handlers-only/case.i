%module m
%include <exception.i>
%include <std_string.i>
%{
#include <stdexcept>
#include <string>
%}
%exception {
  try { $action }
  catch (const std::out_of_range &error) { SWIG_exception(SWIG_IndexError, error.what()); }
  catch (int code) { lua_pushinteger(L, code); SWIG_fail; }
}
%exception counted { try { $action } catch (...) {} after++; }
%exception forgiven { try { $action } catch (const std::out_of_range &) { result = -arg1; } }
%inline %{
int calls, after;
int checked(int value) { calls++; if (value < 0) throw std::out_of_range("negative"); if (!value) throw 7; return value; }
int counted(int value) { return checked(value); }
int forgiven(int value) { return checked(value); }
std::string named(int value) { return std::string(checked(value), 'x'); }
struct Gauge { Gauge(int value) : value(checked(value)) {} int value; };
%}
