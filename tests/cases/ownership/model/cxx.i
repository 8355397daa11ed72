%module cxx
%{
#include "lib.h"
%}
%include <std_vector.i>
%include "lib.h"
%template(Pointers) std::vector<Thing *>;
%template(Owners) std::vector<std::unique_ptr<Thing>>;
