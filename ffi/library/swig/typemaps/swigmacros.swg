/* The helper macros that typemaps use to be written once for C and C++. `%arg` is always there. */

#define %str(TEXT) `TEXT`
#define %begin_block do {
#define %end_block } while (0)
#define %block(CODE...) do { CODE; } while (0)

%define %define_as(NAME, VALUE...)
%#define NAME VALUE
%enddef

#ifdef __cplusplus
#define %ifcplusplus(FOR_CXX, FOR_C) FOR_CXX
#define %new_instance(TYPE...) (new TYPE())
#define %new_copy(VALUE, TYPE...) (new TYPE(static_cast<const TYPE &>(VALUE)))
#define %new_array(COUNT, TYPE...) (new TYPE[COUNT]())
#define %delete(POINTER) delete POINTER
#define %delete_array(POINTER) delete[] POINTER
#else
#define %ifcplusplus(FOR_CXX, FOR_C) FOR_C
#define %new_instance(TYPE...) ((TYPE *)calloc(1, sizeof(TYPE)))
#define %new_copy(VALUE, TYPE...) ((TYPE *)memcpy(malloc(sizeof(TYPE)), &(VALUE), sizeof(TYPE)))
#define %new_array(COUNT, TYPE...) ((TYPE *)calloc(COUNT, sizeof(TYPE)))
#define %delete(POINTER) free((void *)(POINTER))
#define %delete_array(POINTER) free((void *)(POINTER))
#endif
#define %new_copy_array(POINTER, COUNT, TYPE...) ((TYPE *)memcpy(%new_array(COUNT, TYPE), POINTER, (COUNT) * sizeof(TYPE)))

#if defined(__cplusplus) && !defined(SWIG_NO_CPLUSPLUS_CAST)
#define %rhost_cast(KEYWORD, VALUE, TYPE...) KEYWORD< TYPE >(VALUE)
#else
#define %rhost_cast(KEYWORD, VALUE, TYPE...) ((TYPE)(VALUE))
#endif
#define %const_cast(VALUE, TYPE...) %rhost_cast(const_cast, VALUE, TYPE)
#define %static_cast(VALUE, TYPE...) %rhost_cast(static_cast, VALUE, TYPE)
#define %numeric_cast(VALUE, TYPE...) %rhost_cast(static_cast, VALUE, TYPE)
#define %reinterpret_cast(VALUE, TYPE...) %rhost_cast(reinterpret_cast, VALUE, TYPE)
#define %as_voidptr(POINTER) SWIG_as_voidptr(POINTER)
#define %as_voidptrptr(POINTER) SWIG_as_voidptrptr(POINTER)

/* Names made from types. */
#define %mangle(TYPE...) #@TYPE
#define %descriptor(TYPE...) SWIGTYPE_ ## #@TYPE
#define %symbol_name(NAME, TYPE...) SWIG_ ## NAME ## _ ## #@TYPE
#define %string_name(NAME) "SWIG_" `NAME`
#define %checkcode(KIND) SWIG_TYPECHECK_ ## KIND

/* Applies a macro to each of the other arguments, or to each pair of them. */
%define %formacro(MACRO, FIRST, OTHERS...)
MACRO(FIRST)
#if `OTHERS` != ""
%formacro(MACRO, OTHERS)
#endif
%enddef
#define %formacro_1(ARGUMENTS...) %formacro(ARGUMENTS)

%define %formacro_2(MACRO, FIRST, SECOND, OTHERS...)
MACRO(FIRST, SECOND)
#if `OTHERS` != ""
%formacro_2(MACRO, OTHERS)
#endif
%enddef

/* A flag is a macro that is 1, and is no constant of the module. */
%define %mark_flag(FLAG)
%define FLAG 1 %enddef
%enddef

%define %evalif(FLAG, TEXT...)
#if FLAG == 1
TEXT
#endif
%enddef

%define %evalif_2(FLAG, OTHER_FLAG, TEXT...)
#if FLAG == 1 && OTHER_FLAG == 1
TEXT
#endif
%enddef
