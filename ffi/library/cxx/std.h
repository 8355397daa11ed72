/* What a standard C++ header gives the preprocessor. The library's types are in the folder std, and are known in all
   C++, whatever it includes. */
#pragma once

#include <stdint.h>

#define __GLIBCXX__ 20220819
#define _GLIBCXX_RELEASE 12
#ifndef _GLIBCXX_USE_CXX11_ABI
#define _GLIBCXX_USE_CXX11_ABI 1
#endif

/* How libstdc++ is configured. Libraries choose declarations and layouts by these, as Boost does. */
#define _GLIBCXX_HAS_GTHREADS 1
#define _GLIBCXX_HAVE_TLS 1
#define _GLIBCXX_USE_C99 1
#define _GLIBCXX_USE_C99_MATH 1
#define _GLIBCXX_USE_C99_MATH_TR1 1
#define _GLIBCXX_USE_C99_STDINT_TR1 1
#define _GLIBCXX_USE_DEPRECATED 1
#define _GLIBCXX_USE_DUAL_ABI 1
#define _GLIBCXX_USE_LONG_LONG 1
#define _GLIBCXX_USE_NANOSLEEP 1
#define _GLIBCXX_USE_WCHAR_T 1
