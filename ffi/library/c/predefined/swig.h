/* What an interface sees and a compiler does not. */

#define RHOST 1
#define SWIG 1
#define SWIGLUA 1
#define SWIG_VERSION 0x040100

#ifdef __LP64__
#define SWIGWORDSIZE64 1
#endif
