/* Wide strings are UTF-8 Lua strings without this file. Code in the interface may count on the header. */
%insert("library") %{
#include <wchar.h>
%}
