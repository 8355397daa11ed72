/* rhost converts std::shared_ptr by itself, so the macro has nothing to do. */
%{
#include <memory>
%}

#define %shared_ptr(TYPE...)
