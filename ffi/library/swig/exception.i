/* Errors from C code. SWIG_exception and the error codes are always there for it. */

#ifdef __cplusplus
%{
#include <stdexcept>
%}

%define SWIG_CATCH_STDEXCEPT
catch (std::invalid_argument &error) { SWIG_exception(SWIG_ValueError, error.what()); }
catch (std::domain_error &error) { SWIG_exception(SWIG_ValueError, error.what()); }
catch (std::overflow_error &error) { SWIG_exception(SWIG_OverflowError, error.what()); }
catch (std::out_of_range &error) { SWIG_exception(SWIG_IndexError, error.what()); }
catch (std::length_error &error) { SWIG_exception(SWIG_IndexError, error.what()); }
catch (std::runtime_error &error) { SWIG_exception(SWIG_RuntimeError, error.what()); }
catch (std::exception &error) { SWIG_exception(SWIG_SystemError, error.what()); }
%enddef

%define SWIG_CATCH_UNKNOWN
catch (std::exception &error) { SWIG_exception(SWIG_SystemError, error.what()); }
catch (...) { SWIG_exception(SWIG_UnknownError, "unknown exception"); }
%enddef
#endif
