%module tags
%{
#include "lib.h"
%}
typedef struct ctx {
  int n;
  union { int i; struct { int z; } deep; } un;
  %extend {
    ctx(int n);
    ~ctx();
    const int twice;
    int plus(int more);
  }
} ctx_t;
