/* Every C++ exception becomes a Lua error without this file. */
%{
#include <stdexcept>
#include <typeinfo>
%}
%include <exception.i>

#ifdef RHOST_LENIENT
/* One that a function declares has SWIG's prefix, which a script may compare. */
%define %rhost_thrown(KIND, TYPES...)
%typemap(throws) TYPES { SWIG_exception(KIND, $1.what()); }
%enddef

%rhost_thrown(SWIG_IndexError, std::length_error, std::out_of_range, std::range_error)
%rhost_thrown(SWIG_OverflowError, std::overflow_error)
%rhost_thrown(SWIG_RuntimeError, std::bad_exception, std::logic_error, std::runtime_error, std::underflow_error)
%rhost_thrown(SWIG_SystemError, std::exception)
%rhost_thrown(SWIG_TypeError, std::bad_cast)
%rhost_thrown(SWIG_ValueError, std::domain_error, std::invalid_argument)
#endif
