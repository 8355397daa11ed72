/* The language: C++17. */

#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __cplusplus 201703L
