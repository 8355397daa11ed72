/* rhost converts std::auto_ptr by itself, so the macro has nothing to do. */
%{
#include <memory>
%}

#define %auto_ptr(TYPE...)
