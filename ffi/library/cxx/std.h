/* What a standard C++ header gives the preprocessor. The library's types are in the folder std, and are known in all
   C++, whatever it includes. */
#pragma once

#include <stdint.h>

#define __GLIBCXX__ 20220819
#define _GLIBCXX_RELEASE 12
#ifndef _GLIBCXX_USE_CXX11_ABI
#define _GLIBCXX_USE_CXX11_ABI 1
#endif
