%module(directors="1") direct
%{
#include "lib.h"
%}
%include <std_string.i>
%include <std_shared_ptr.i>
%feature("director") Listener;
%feature("director") Worker;
%include "lib.h"
