/* Read before every interface file: SWIG's shorthands, and the typemaps that stand for rhost's own conversions. */

#ifdef __cplusplus
/* What SWIG's wrappers always include, and interfaces therefore count on. */
%insert("truth") %{
#if __has_include(<stdio.h>)
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#endif
%}
#endif

/* Features. Each has a form that sets it, one that switches it off, and one that takes the directive back. */
#define %immutable %feature("immutable")
#define %noimmutable %feature("immutable", "0")
#define %clearimmutable %feature("immutable", "")
#define %newobject %feature("new")
#define %nonewobject %feature("new", "0")
#define %clearnewobject %feature("new", "")
#define %delobject %feature("del")
#define %nodelobject %feature("del", "0")
#define %cleardelobject %feature("del", "")
#define %nodefault %feature("nodefault")
#define %default %feature("nodefault", "0")
#define %clearnodefault %feature("nodefault", "")
#define %nodefaultctor %feature("nodefaultctor")
#define %defaultctor %feature("nodefaultctor", "0")
#define %clearnodefaultctor %feature("nodefaultctor", "")
#define %nodefaultdtor %feature("nodefaultdtor")
#define %defaultdtor %feature("nodefaultdtor", "0")
#define %clearnodefaultdtor %feature("nodefaultdtor", "")
#define %copyctor %feature("copyctor")
#define %nocopyctor %feature("copyctor", "0")
#define %clearcopyctor %feature("copyctor", "")
#define %exception %feature("except")
#define %noexception %feature("except", "0")
#define %clearexception %feature("except", "")
#define %allowexception %feature("allowexcept")
#define %noallowexception %feature("allowexcept", "0")
#define %clearallowexception %feature("allowexcept", "")
#define %exceptionvar %feature("exceptvar")
#define %noexceptionvar %feature("exceptvar", "0")
#define %clearexceptionvar %feature("exceptvar", "")
#define %exceptionclass %feature("exceptionclass")
#define %noexceptionclass %feature("exceptionclass", "0")
#define %clearexceptionclass %feature("exceptionclass", "")
#define %contract %feature("contract")
#define %nocontract %feature("contract", "0")
#define %clearcontract %feature("contract", "")
#define %refobject %feature("ref")
#define %norefobject %feature("ref", "0")
#define %clearrefobject %feature("ref", "")
#define %unrefobject %feature("unref")
#define %nounrefobject %feature("unref", "0")
#define %clearunrefobject %feature("unref", "")
#define %director %feature("director")
#define %nodirector %feature("director", "0")
#define %cleardirector %feature("director", "")
#define %nspace %feature("nspace")
#define %nonspacemove %feature("nspace", "0")
#define %clearnspacemove %feature("nspace", "")
#define %nspacemove(NAMESPACE) %feature("nspace", #NAMESPACE)
#define %nonspace %feature("nspace", "0")
#define %clearnspace %feature("nspace", "")
#define %flatnested %feature("flatnested")
#define %noflatnested %feature("flatnested", "0")
#define %clearflatnested %feature("flatnested", "")
#define %naturalvar %feature("naturalvar")
#define %nonaturalvar %feature("naturalvar", "0")
#define %clearnaturalvar %feature("naturalvar", "")
#define %valuewrapper %feature("valuewrapper")
#define %novaluewrapper %feature("valuewrapper", "0")
#define %clearvaluewrapper %feature("valuewrapper", "")
#define %fastdispatch %feature("fastdispatch")
#define %nofastdispatch %feature("fastdispatch", "0")
#define %clearfastdispatch %feature("fastdispatch", "")
#define %implicitconv %feature("implicitconv")
#define %noimplicitconv %feature("implicitconv", "0")
#define %clearimplicitconv %feature("implicitconv", "")
#define %callback(FORMAT) %feature("callback", `FORMAT`)
#define %nocallback %feature("callback", "0")
#define %clearcallback %feature("callback", "")
#define %mutable %clearimmutable
#define %makedefault %clearnodefault
#define %clearnovaluewrapper %clearvaluewrapper
#define %clearcatches %catches()
#define %ignorewarn(MESSAGE) %rename("$ignore:" MESSAGE)
#define %keywordwarn(MESSAGE...) %namewarn("314:" MESSAGE)
#define %builtinwarn(MESSAGE...) %namewarn("321:" MESSAGE)
#define %typecheck(PRECEDENCE...) %typemap(typecheck, precedence=PRECEDENCE)
#define %arg(TEXT...) TEXT

/* A C function that tells whether its argument is one of the values, for a %contract or a `check` typemap. */
%define %aggregate_check(TYPE, NAME, VALUES...)
%wrapper %{
static int NAME(TYPE candidate) {
  const TYPE allowed[] = { VALUES };
  size_t left = sizeof allowed / sizeof *allowed;
  while (left > 0 && allowed[left - 1] != candidate) left--;
  return left > 0;
}
%}
%enddef

/* Names the function that SWIG_TypeDynamicCast calls for a descriptor. */
%define DYNAMIC_CAST(DESCRIPTOR, FUNCTION)
%init %{ DESCRIPTOR->dcast = (swig_dycast_func)FUNCTION; %}
%enddef

/* Match rules for %rename. */
#define %$not "not"
#define %$isenum "match"="enum"
#define %$isenumitem "match"="enumitem"
#define %$isclass "match"="class", "notmatch$template$templatetype"="class"
#define %$isconstructor "match"="constructor"
#define %$isdestructor "match"="destructor"
#define %$isconstant "match"="constant"
#define %$isnamespace "match"="namespace"
#define %$istemplate "match"="template"
#define %$isusing "match"="using"
#define %$isextend "match"="extend"
#define %$isaccess "match"="access"
#define %$isunion "match$kind"="union"
#define %$isfunction "match$kind"="function"
#define %$isvariable "match$kind"="variable"
#define %$isstatic "match$storage"="static"
#define %$isfriend "match$storage"="friend"
#define %$istypedef "match$storage"="typedef"
#define %$isvirtual "match$storage"="virtual"
#define %$isexplicit "match$storage"="explicit"
#define %$isextern "match$storage"="extern"
#define %$ispublic "match$access"="public"
#define %$isprotected "match$access"="protected"
#define %$isprivate "match$access"="private"
#define %$ismember "match$ismember"="1"
#define %$isextension "match$isextension"="1"
#define %$isextendmember "match$isextendmember"="1"
#define %$hasconsttype "match$hasconsttype"="1"
#define %$hasvalue "match$hasvalue"="1"
#define %$isimmutable "match$feature:immutable"="1"
#define %$isnested "match$nested"="1"
#define %$innamespace "match$parentNode$nodeType"="namespace"
#define %$isglobal %$not %$ismember
#define %$classname %$ismember, "match$parentNode$name"

/* The order in which `typecheck` typemaps are tried. */
#define SWIG_TYPECHECK_POINTER 0
#define SWIG_TYPECHECK_ITERATOR 5
#define SWIG_TYPECHECK_VOIDPTR 10
#define SWIG_TYPECHECK_BOOL 15
#define SWIG_TYPECHECK_UINT8 20
#define SWIG_TYPECHECK_INT8 25
#define SWIG_TYPECHECK_UINT16 30
#define SWIG_TYPECHECK_INT16 35
#define SWIG_TYPECHECK_UINT32 40
#define SWIG_TYPECHECK_INT32 45
#define SWIG_TYPECHECK_SIZE 47
#define SWIG_TYPECHECK_PTRDIFF 48
#define SWIG_TYPECHECK_UINT64 50
#define SWIG_TYPECHECK_INT64 55
#define SWIG_TYPECHECK_UINT128 60
#define SWIG_TYPECHECK_INT128 65
#define SWIG_TYPECHECK_INTEGER 70
#define SWIG_TYPECHECK_FLOAT 80
#define SWIG_TYPECHECK_DOUBLE 90
#define SWIG_TYPECHECK_CPLXFLT 95
#define SWIG_TYPECHECK_CPLXDBL 100
#define SWIG_TYPECHECK_COMPLEX 105
#define SWIG_TYPECHECK_UNICHAR 110
#define SWIG_TYPECHECK_STDUNISTRING 115
#define SWIG_TYPECHECK_UNISTRING 120
#define SWIG_TYPECHECK_CHAR 130
#define SWIG_TYPECHECK_STRINGVIEW 134
#define SWIG_TYPECHECK_STDSTRING 135
#define SWIG_TYPECHECK_STRING 140
#define SWIG_TYPECHECK_PAIR 150
#define SWIG_TYPECHECK_STDARRAY 155
#define SWIG_TYPECHECK_VECTOR 160
#define SWIG_TYPECHECK_DEQUE 170
#define SWIG_TYPECHECK_LIST 180
#define SWIG_TYPECHECK_SET 190
#define SWIG_TYPECHECK_MULTISET 200
#define SWIG_TYPECHECK_MAP 210
#define SWIG_TYPECHECK_MULTIMAP 220
#define SWIG_TYPECHECK_STACK 230
#define SWIG_TYPECHECK_QUEUE 240
#define SWIG_TYPECHECK_BOOL_ARRAY 1015
#define SWIG_TYPECHECK_INT8_ARRAY 1025
#define SWIG_TYPECHECK_INT16_ARRAY 1035
#define SWIG_TYPECHECK_INT32_ARRAY 1045
#define SWIG_TYPECHECK_INT64_ARRAY 1055
#define SWIG_TYPECHECK_FLOAT_ARRAY 1080
#define SWIG_TYPECHECK_DOUBLE_ARRAY 1090
#define SWIG_TYPECHECK_CHAR_ARRAY 1130
#define SWIG_TYPECHECK_STRING_ARRAY 1140
#define SWIG_TYPECHECK_OBJECT_ARRAY 1150
#define SWIG_TYPECHECK_SWIGOBJECT 5000

/* For the rest of this library. */
#define %rhost_text(TEXT...) #TEXT
#define %intrinsic(NAME) %pragma(rhost) intrinsic = #NAME;

%define %rhost_block_class(TYPE, NAME)
%insert("library") %{ typedef TYPE NAME; %}
%feature("element") NAME;
typedef struct { TYPE element; } NAME;
%extend NAME {
  %intrinsic(cast) TYPE *cast();
  %intrinsic(cast) static NAME *frompointer(TYPE *pointer);
}
%enddef

/*
 * A typemap with a `role` is carried out by rhost. These exist so that they can be applied and copied to other types,
 * and so that an interface's own SWIGTYPE typemaps take only what they would take in SWIG. A C body is used only for a
 * type that rhost could not convert in that way.
 */
%typemap(in, role="", checkfn="lua_isnumber") signed char, unsigned char, short, unsigned short, int, unsigned int,
    long, unsigned long, long long, unsigned long long, enum SWIGTYPE "$1 = ($1_ltype)lua_tointeger(L, $input);";
%typemap(out, role="") signed char, unsigned char, short, unsigned short, int, unsigned int,
    long, unsigned long, long long, unsigned long long, enum SWIGTYPE "lua_pushinteger(L, (lua_Integer)$1); SWIG_arg++;";
%typemap(in, role="", checkfn="lua_isnumber") float, double "$1 = ($1_ltype)lua_tonumber(L, $input);";
%typemap(out, role="") float, double "lua_pushnumber(L, (lua_Number)$1); SWIG_arg++;";
%typemap(in, role="", checkfn="lua_isboolean") bool "$1 = ($1_ltype)lua_toboolean(L, $input);";
%typemap(out, role="") bool "lua_pushboolean(L, $1 ? 1 : 0); SWIG_arg++;";

%typecheck(SWIG_TYPECHECK_INTEGER, role="") short, unsigned short, int, unsigned int, long, unsigned long
    "$1 = lua_isnumber(L, $input);";
%typecheck(SWIG_TYPECHECK_DOUBLE, role="") float, double "$1 = lua_isnumber(L, $input);";
%typecheck(SWIG_TYPECHECK_BOOL, role="") bool "$1 = lua_isboolean(L, $input);";
%typecheck(SWIG_TYPECHECK_STRING, role="") char * "$1 = SWIG_lua_isnilstring(L, $input);";

%define %rhost_converted(PATTERNS...)
%typemap(in, role="") PATTERNS "";
%typemap(out, role="") PATTERNS "";
%enddef

%rhost_converted(void, void *, char, char *, const char *, char [ANY], char [], wchar_t *, long double)
%rhost_converted(SWIGTYPE, SWIGTYPE *, SWIGTYPE [ANY], SWIGTYPE [])
#ifdef __cplusplus
%rhost_converted(SWIGTYPE &, SWIGTYPE &&, SWIGTYPE *const &, SWIGTYPE (CLASS::*), const enum SWIGTYPE &)
%rhost_converted(const bool &, const char &)

%define %rhost_number_reference(TYPE, KIND, LUA_TYPE)
%typemap(in, role="", checkfn="lua_isnumber") const TYPE & ($*1_ltype copy)
    { copy = ($*1_ltype)lua_to##KIND(L, $input); $1 = &copy; }
%typemap(out, role="") const TYPE & { lua_push##KIND(L, (LUA_TYPE)*$1); SWIG_arg++; }
%enddef

%rhost_converted(const signed char &, const unsigned char &, const short &, const unsigned short &, const long long &,
    const unsigned long long &)
%rhost_number_reference(int, integer, lua_Integer)
%rhost_number_reference(unsigned int, integer, lua_Integer)
%rhost_number_reference(long, integer, lua_Integer)
%rhost_number_reference(unsigned long, integer, lua_Integer)
%rhost_number_reference(float, number, lua_Number)
%rhost_number_reference(double, number, lua_Number)
%typemap(in, role="moved") SWIGTYPE && "";
#endif

%typemap(in, role="disowned") SWIGTYPE *DISOWN, SWIGTYPE DISOWN[] "";
%typemap(in, role="bytes, length=$2, spare=1") (char *STRING, int LENGTH), (char *STRING, size_t LENGTH) "";
%typemap(in, role="of=$2, bytes, length=$1, spare=1") (int LENGTH, char *STRING), (size_t LENGTH, char *STRING),
    (int LENGTH, const char *STRING), (size_t LENGTH, const char *STRING) "";
%typemap(in, numinputs=0) lua_State * "$1 = L;";
%typemap(throws, role="") SWIGTYPE, SWIGTYPE & "";
%typemap(throws, role="copied") SWIGTYPE EXCEPTION_BY_VAL, SWIGTYPE &EXCEPTION_BY_VAL "";

#ifdef __cplusplus
/* For a %module with directors, whose handlers name these. An override's error is raised without them. */
%fragment("rhost_directors", "runtime") %{
#include <stdexcept>
#define SWIG_DIRECTORS
namespace Swig {
struct DirectorException : std::runtime_error {
  DirectorException(const char *message = "") : std::runtime_error(message) {}
  const char *getMessage() const { return what(); }
};
struct DirectorMethodException : DirectorException { using DirectorException::DirectorException; };
struct DirectorPureVirtualException : DirectorException { using DirectorException::DirectorException; };
struct DirectorTypeMismatchException : DirectorException { using DirectorException::DirectorException; };
}
%}
#endif

#if defined(RHOST_LENIENT) && defined(__cplusplus)
%typemap(out) int &&, unsigned int &&, long &&, unsigned long &&, float &&, double &&
    { SWIG_NewPointerObj(L, $1, $1_descriptor, 0); SWIG_arg++; }
%typemap(in, checkfn="SWIG_lua_isnilstring") char *& ($*1_ltype text), const char *& ($*1_ltype text)
    { text = ($*1_ltype)lua_tostring(L, $input); $1 = &text; }
%typemap(out) char *&, const char *& { lua_pushstring(L, *$1); SWIG_arg++; }
%typecheck(SWIG_TYPECHECK_STRING) char *&, const char *& "$1 = SWIG_lua_isnilstring(L, $input);";
#endif
