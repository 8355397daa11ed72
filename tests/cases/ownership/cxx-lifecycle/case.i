%module cycle
%{
#include "lib.h"
%}
%include <std_string.i>
%include <std_vector.i>
%include <std_pair.i>
%include <std_unique_ptr.i>
%include <std_shared_ptr.i>
%shared_ptr(Token)
%apply SWIGTYPE EXCEPTION_BY_VAL { Complaint };
%catches(Complaint, int) complain;
%template(Words) std::vector<std::string>;
%template(Counters) std::vector<Counter>;
%include "lib.h"
