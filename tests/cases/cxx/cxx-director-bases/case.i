%module bases
%{
#include "lib.h"
%}
%feature("director");
%include "lib.h"
