/* With this file rhost converts boost::shared_ptr as it does std::shared_ptr, whose layout it has. */
%insert("truth") %{
#define RHOST_CONVERTS_BOOST_POINTERS
%}
%{
#include <boost/shared_ptr.hpp>
%}

#ifndef SWIG_SHARED_PTR_NAMESPACE
#define SWIG_SHARED_PTR_NAMESPACE boost
#endif
/* The interface may have a name of its own for the namespace. */
#define RHOST_IS_KNOWN_boost 1
#define RHOST_IS_KNOWN_std 1
#define %rhost_paste_known(NAME) RHOST_IS_KNOWN_##NAME
#define %rhost_is_known(NAME) %rhost_paste_known(NAME)
#if !%rhost_is_known(SWIG_SHARED_PTR_NAMESPACE)
namespace SWIG_SHARED_PTR_NAMESPACE = boost;
#endif
%include <std_shared_ptr.i>
