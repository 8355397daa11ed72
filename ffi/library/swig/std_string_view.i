/* rhost converts std::string_view by itself. */
%{
#include <string_view>
%}
