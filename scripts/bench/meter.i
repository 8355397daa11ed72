%module meter
%{
#include "meter.hpp"
%}
%include "meter.hpp"
