/* What the other std_ files share. They need nothing more than this header. */
%{
#include <cstddef>
%}
