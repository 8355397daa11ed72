/* What every tool defines on 64-bit Arm. */

#define __aarch64__ 1
#define __AARCH64EL__ 1
#define __ARM_64BIT_STATE 1
#define __ARM_ARCH 8
#define __CHAR_UNSIGNED__ 1
#define __LP64__ 1
#define _LP64 1
