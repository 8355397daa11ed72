/* INPUT, OUTPUT and INOUT, for one value and for arrays. */

/* The C bodies are used only when an interface replaces one half of a pair with its own code. */
%define %rhost_cells(TYPE, PUSH)
%typemap(in, role="in, cell") TYPE *INPUT, TYPE &INPUT, const TYPE *INPUT, const TYPE &INPUT "";
%typemap(in, role="out, cell", numinputs=0) TYPE *OUTPUT ($*1_ltype temp), TYPE &OUTPUT ($*1_ltype temp) "$1 = &temp;";
%typemap(in, role="inout, cell") TYPE *INOUT, TYPE &INOUT "";
%typemap(argout, role="") TYPE *OUTPUT, TYPE &OUTPUT, TYPE *INOUT, TYPE &INOUT { PUSH(L, *$1); SWIG_arg++; }
%enddef

%define %rhost_arrays(TYPE)
%typemap(in, role="in, table") TYPE INPUT[ANY] "";
%typemap(in, role="out, table", numinputs=0) TYPE OUTPUT[ANY] "";
%typemap(in, role="inout, table") TYPE INOUT[ANY] "";
%typemap(in, role="in, table, length=$2") (TYPE *INPUT, int), (TYPE INPUT[], int) "";
%typemap(in, role="inout, table, length=$2") (TYPE *INOUT, int), (TYPE INOUT[], int) "";
%typemap(argout, role="") TYPE OUTPUT[ANY], TYPE INOUT[ANY], (TYPE *INOUT, int), (TYPE INOUT[], int) "";
%enddef

%define %rhost_numbers(TYPE, PUSH)
%rhost_cells(TYPE, PUSH)
%rhost_arrays(TYPE)
%enddef

%rhost_numbers(signed char, lua_pushinteger)
%rhost_numbers(unsigned char, lua_pushinteger)
%rhost_numbers(short, lua_pushinteger)
%rhost_numbers(unsigned short, lua_pushinteger)
%rhost_numbers(int, lua_pushinteger)
%rhost_numbers(unsigned int, lua_pushinteger)
%rhost_numbers(long, lua_pushinteger)
%rhost_numbers(unsigned long, lua_pushinteger)
%rhost_numbers(long long, lua_pushinteger)
%rhost_numbers(unsigned long long, lua_pushinteger)
%rhost_numbers(enum SWIGTYPE, lua_pushinteger)
%rhost_numbers(float, lua_pushnumber)
%rhost_numbers(double, lua_pushnumber)
%rhost_numbers(bool, lua_pushboolean)
%rhost_arrays(SWIGTYPE *)

%typemap(in, role="out, cell, adopted", numinputs=0) SWIGTYPE **OUTPUT ($*1_ltype temp) "temp = 0; $1 = &temp;";
%typemap(argout, role="") SWIGTYPE **OUTPUT "SWIG_NewPointerObj(L, *$1, $*1_descriptor, 1); SWIG_arg++;";

/* Interfaces call these to get the same typemaps for a type of their own. */
%define SWIG_NUMBER_TYPEMAP(TYPE) %rhost_cells(TYPE, lua_pushnumber) %enddef
%define SWIG_TYPEMAP_NUM_ARR(NAME, TYPE) %rhost_arrays(TYPE) %enddef
