/* Checks on arguments, chosen by a parameter's name or with %apply. */
%include <exception.i>

#ifdef RHOST_LENIENT
/* SWIG's own words, which a script may compare. */
%define %rhost_check(ROLE, HOLDS, KIND, MESSAGE, PATTERNS...)
%typemap(check) PATTERNS { if (!($1 HOLDS)) SWIG_exception(KIND, MESSAGE); }
%enddef
#else
%define %rhost_check(ROLE, HOLDS, KIND, MESSAGE, PATTERNS...)
%typemap(check, role=ROLE) PATTERNS "";
%enddef
#endif

%define %rhost_number_check(NAME, ROLE, HOLDS, MESSAGE)
%rhost_check(ROLE, HOLDS, SWIG_ValueError, MESSAGE, Number NAME, signed char NAME, unsigned char NAME, short NAME,
    unsigned short NAME, int NAME, unsigned int NAME, long NAME, unsigned long NAME, long long NAME,
    unsigned long long NAME, float NAME, double NAME)
%enddef

%rhost_number_check(POSITIVE, "positive", > 0, "Expected a positive value.")
%rhost_number_check(NEGATIVE, "negative", < 0, "Expected a negative value.")
%rhost_number_check(NONNEGATIVE, "nonnegative", >= 0, "Expected a non-negative value.")
%rhost_number_check(NONPOSITIVE, "nonpositive", <= 0, "Expected a non-positive value.")
%rhost_number_check(NONZERO, "nonzero", != 0, "Expected a nonzero value.")

%rhost_check("nonnull", != 0, SWIG_NullReferenceError, "Received a NULL pointer.", Pointer NONNULL, void *NONNULL)
%typemap(check, role="aligned=2") Pointer ALIGN2, void *ALIGN2 "";
%typemap(check, role="aligned=4") Pointer ALIGN4, void *ALIGN4 "";
%typemap(check, role="aligned=8") Pointer ALIGN8, void *ALIGN8 "";
