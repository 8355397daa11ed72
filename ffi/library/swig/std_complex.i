/* rhost converts std::complex by itself. */
%{
#include <complex>
%}
