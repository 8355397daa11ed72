/* The names of <stdint.h> are known without this file. Code in the interface may count on the header. */
%insert("library") %{
#include <stdint.h>
%}
