/* Every C++ exception becomes a Lua error without this file. */
%{
#include <stdexcept>
%}
%include <exception.i>
