/* Checks on arguments, chosen by a parameter's name or with %apply. */
%include <exception.i>

%define %rhost_number_check(NAME, ROLE)
%typemap(check, role=ROLE) Number NAME, signed char NAME, unsigned char NAME, short NAME, unsigned short NAME,
    int NAME, unsigned int NAME, long NAME, unsigned long NAME, long long NAME, unsigned long long NAME,
    float NAME, double NAME "";
%enddef

%rhost_number_check(POSITIVE, "positive")
%rhost_number_check(NEGATIVE, "negative")
%rhost_number_check(NONNEGATIVE, "nonnegative")
%rhost_number_check(NONPOSITIVE, "nonpositive")
%rhost_number_check(NONZERO, "nonzero")

%typemap(check, role="nonnull") Pointer NONNULL, void *NONNULL "";
%typemap(check, role="aligned=2") Pointer ALIGN2, void *ALIGN2 "";
%typemap(check, role="aligned=4") Pointer ALIGN4, void *ALIGN4 "";
%typemap(check, role="aligned=8") Pointer ALIGN8, void *ALIGN8 "";
