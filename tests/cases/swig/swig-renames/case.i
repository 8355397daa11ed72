%module names
%{
#include "lib.h"
extern int fixed_value, spared_value;
%}
%warnfilter(SWIGWARN_PARSE_KEYWORD) end;
%warnfilter(314) function;
%rename("%(lowercamelcase)s", %$isfunction, regextarget=1) "^plain_";
%rename("%(strip:[wx_])s", regextarget=1) "^wx_";
%rename("%(regex:/^Get(.*)/\\l\\1/)s", regextarget=1) "^Get";
%rename("%(title)s", %$isenumitem) "";
%rename("$ignore", regextarget=1) "^private_";
%rename(LIMIT) WX_LIMIT;
%rename(height) tag_gauge::level;
%ignore hidden;
%ignore Secret;
%immutable tag_gauge::fixed;
%immutable;
%feature("immutable", "0") spared_value;
extern int fixed_value, spared_value;
%mutable;
%include "lib.h"
%rename(too_late) late;
%constant double HALF = 1 / 2.0;
%constant int WHOLE = 7.9;
%constant const char *WORD = "two" "parts";
%constant char LETTER = 'q';
