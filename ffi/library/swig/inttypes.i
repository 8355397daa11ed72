/* The types of <inttypes.h>, and its functions when SWIG_INCLUDE_INTTYPES_FUNCTIONS is defined. */
%include <stdint.i>
%include <wchar.i>
%{
#include <inttypes.h>
%}

typedef struct { long quot, rem; } imaxdiv_t;

#ifdef SWIG_INCLUDE_INTTYPES_FUNCTIONS
intmax_t imaxabs(intmax_t value);
imaxdiv_t imaxdiv(intmax_t dividend, intmax_t divisor);
intmax_t strtoimax(const char *text, char **rest, int base);
uintmax_t strtoumax(const char *text, char **rest, int base);
intmax_t wcstoimax(const wchar_t *text, wchar_t **rest, int base);
uintmax_t wcstoumax(const wchar_t *text, wchar_t **rest, int base);
#endif
