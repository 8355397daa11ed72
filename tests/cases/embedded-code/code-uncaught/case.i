%module m
%typemap(in) int guarded (std::string note) { $1 = (int)lua_tointeger(L, $input); note.assign(100, 'x'); held++; }
%typemap(check) int guarded { if ($1 == 2) throw std::logic_error("from the typemap"); }
%typemap(freearg) int guarded { held--; }
%inline %{
#include <stdexcept>
#include <string>
int held;
int risky(int guarded) { if (guarded == 1) throw std::runtime_error("from the call"); return guarded; }
%}
