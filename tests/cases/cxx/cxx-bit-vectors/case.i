%module m
%{
#include "lib.hpp"
%}
%include <std_vector.i>
%template(Flags) std::vector<bool>;
%include "lib.hpp"
