/* What a SWIG wrapper gives an interface's own code to declare things with. glue/swig_runtime.h is the compiler's copy. */

#define SWIGUNUSED
#define SWIGUNUSEDPARM(name) name
#define SWIGINLINE inline
#define SWIGINTERN static
#define SWIGINTERNINLINE static inline
#define SWIGRUNTIME static
#define SWIGRUNTIMEINLINE static inline
#define SWIGEXPORT
#define SWIGSTDCALL
