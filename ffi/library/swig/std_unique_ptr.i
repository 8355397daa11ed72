/* rhost converts std::unique_ptr by itself, so the macro has nothing to do. */
%{
#include <memory>
%}

#define %unique_ptr(TYPE...)
