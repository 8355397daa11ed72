%module usual
%include <std_string.i>
%apply std::string &OUTPUT { std::string &out };
%apply std::string &INOUT { std::string &both };
%newobject repeated;
%newobject fresh_part;
%newobject last_part;
%expose "lib.h"
