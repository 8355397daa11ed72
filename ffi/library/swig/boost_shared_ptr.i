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
%include <std_shared_ptr.i>
