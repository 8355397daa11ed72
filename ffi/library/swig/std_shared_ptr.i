/* rhost converts std::shared_ptr by itself, so the macro has little to do. */
%{
#include <memory>
%}

#ifndef SWIG_SHARED_PTR_NAMESPACE
#define SWIG_SHARED_PTR_NAMESPACE std
#endif

#ifdef RHOST_LENIENT
/* SWIG converts a reference to a pointer to one as well. */
%define %rhost_shared_pointer_reference(POINTER...)
%typemap(in) POINTER *& (POINTER held, POINTER *address) {
  $typemap(in, POINTER, 1=held)
  address = &held;
  $1 = &address;
}
%typemap(out) POINTER *& {
  POINTER held = *$1 ? **$1 : POINTER();
  $typemap(out, POINTER, 1=held)
}
%enddef

#define %rhost_expanded_text(TEXT) %rhost_text(TEXT)
%define %shared_ptr(TYPE...)
%feature("holder", %rhost_expanded_text(SWIG_SHARED_PTR_NAMESPACE::shared_ptr)) TYPE;
%rhost_shared_pointer_reference(SWIG_SHARED_PTR_NAMESPACE::shared_ptr< TYPE >)
%enddef
#else
#define %shared_ptr(TYPE...)
#endif
