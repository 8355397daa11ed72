%module m
%{
#include "lib.hpp"
%}
%include <std_vector.i>
%param(note, kept_by=this) Table::note;
%include "lib.hpp"
%template(Listeners) std::vector<Listener *>;
