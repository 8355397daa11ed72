/* How C++23 differs from C++20. */

#undef __cplusplus
#define __cplusplus 202100L
