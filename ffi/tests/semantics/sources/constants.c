#include <stddef.h>
#include <stdint.h>

enum plain { A, B = 5, C, D = B + C };
enum negative { E = -1, F };
enum high { G = 0x80000000, H };
enum wide { I = 0x100000000, J = 1 };
enum wide_signed { K = -1, L = 0x80000000u };
enum __attribute__((packed)) small { M = 200 };
enum __attribute__((packed)) small_signed { N = -1, O = 200 };
typedef enum { P = 'p', Q = sizeof(long) } unnamed;

struct point { char tag; double at[3]; struct { short x, y; } inner[2]; union { int i; float f; }; };
struct flexible { short count; long items[]; };
struct empty {};
struct zero { char first; int none[0]; };
struct over { char first; _Alignas(32) char second; _Alignas(double) char third; };
struct with_enum { enum { INSIDE = 3 } kind : 2; _Bool flag : 1; struct nested { int n; } member; };
struct atomic { char first; _Atomic struct pair { char a, b; } both; };
struct exotic { char first; __builtin_va_list list; _Complex float z; __int128 big; _Float128 quad; };

typedef int tiny __attribute__((mode(QI)));
typedef unsigned word __attribute__((__mode__(__word__)));
typedef float quartet __attribute__((vector_size(16)));
typedef int loose __attribute__((aligned(1)));
typedef long strict __attribute__((aligned(16)));
struct retyped { char first; loose second; strict third; tiny fourth; quartet fifth; };
typedef __typeof__(((struct point *)0)->inner[0].x) short_again;
typedef __typeof__(1u + 1L) long_again;

const int must_count = 3 * 4;
static const double must_ratio = 1 / 4.0;
int listed[] = {1, 2, 3};
int designated[] = {[7] = 1, 2};
char greeting[] = "hello";
struct pair pairs[] = {{1, 2}, {3, 4}};
int renamed(void) __asm__("other_name");
int renamed(void) { return 0; }

#define MUST_DECIMAL 2147483648
#define MUST_HEX 0x80000000
#define MUST_LONG 1ul
#define MUST_LARGEST 18446744073709551615u
#define MUST_WRAP (0u - 1)
#define MUST_MIXED (-1 < 1u)
#define MUST_WIDENED (-1L < 1u)
#define MUST_DIVIDED (-7 / 2 * 10 + -7 % 2)
#define MUST_SHIFTED (1 << 31)
#define MUST_ARITHMETIC_SHIFT (-8 >> 1)
#define MUST_COMPLEMENT (~(uint8_t)1)
#define MUST_NARROWED ((int8_t)200)
#define MUST_TRUNCATED ((int)-2.9)
#define MUST_CHOSEN (1 ? -1 : 1u)
#define MUST_LAZY (0 && 1 / 0)
#define MUST_UNTAKEN (1 ? 2 : 1 / 0)
#define MUST_FLOAT (0.1f + 1)
#define MUST_DOUBLE (1e3 / 3)
#define MUST_INFINITE (-__builtin_huge_val())
#define MUST_NAN __builtin_nanf("")
#define MUST_CHARACTER '\n'
#define MUST_HIGH_CHARACTER ('\xff' + 0)
#define MUST_FOUR 'abcd'
#define MUST_TEXT "a\tb" "\0c\x41"
#define MUST_TEXT_SIZE (sizeof "abc" + sizeof L"ab" + sizeof 'a')
#define MUST_OFFSET offsetof(struct point, inner[1].y)
#define MUST_OLD_OFFSET ((size_t)&((struct point *)0)->at[2])
#define MUST_ANONYMOUS_OFFSET offsetof(struct point, f)
#define MUST_ELEMENTS (sizeof(designated) / sizeof designated[0])
#define MUST_ALIGNMENT _Alignof(struct over)
#define MUST_POINTER ((void *)-1)
#define MUST_HANDLER ((void (*)(int))1)
#define MUST_STEPPED ((int *)16 + 2)
#define MUST_NULL ((struct point *)0)
#define MUST_ENUMERATOR (D * INSIDE)
#define MUST_HIGH_ENUMERATOR (H + 0)
#define MUST_VARIABLE (must_count + 1)
#define MUST_SWAPPED __builtin_bswap32(0x01020304)
#define MUST_COMPATIBLE __builtin_types_compatible_p(word, unsigned long)

#pragma pack(push, 2)
struct squeezed { char c; long l; union { double d; }; };
#pragma pack(pop)
struct loose { char c; int i __attribute__((packed)); char wide __attribute__((aligned(16))); };
extern struct squeezed squeezed;
extern char raised __attribute__((aligned(32)));
#define MUST_PACKED_ALIGNMENT __alignof__(squeezed.l)
#define MUST_MEMBER_ALIGNMENTS (__alignof__(((struct loose *)0)->i) + __alignof__(((struct loose *)0)->wide))
#define MUST_VARIABLE_ALIGNMENT __alignof__(raised)
#define MUST_PROMOTED_SIZE sizeof(1 ? (char)1 : (char)2)
#define MUST_PROMOTED (1 ? (char)1 : (char)2)
#define MUST_LONG_DOUBLE ((long)9007199254740993.0L)
#define MUST_LONG_HEXADECIMAL ((long)0x1.00000000000008p53L)
#define MUST_LONG_QUOTIENT ((long)(-9223372036854775807 / 3.0L))
#define MUST_JUST_UNDER ((int)(1 - __LDBL_EPSILON__))
#define MUST_EPSILON (1.0L + __LDBL_EPSILON__ > 1.0L)
#define MUST_HALF_EPSILON (1.0L + __LDBL_EPSILON__ / 2 > 1.0L)
#define MUST_DOUBLE_ROUNDS (1.0 + 1e-17 > 1.0)
#define MUST_GENERIC _Generic(1L, int: 1, long: 2)
#define MUST_GENERIC_TEXT _Generic("a", default: 1, const char *: 2, char *: 3)
#define MUST_GENERIC_DEFAULT _Generic('a', char: 1, default: 2)
#define MUST_LITERAL_SIZE sizeof((int[]){1, 2, 3})
#define MUST_BITS (__builtin_ffs(8) + 10 * __builtin_ffsl(0) + 100 * __builtin_parity(7))
#define MUST_LENGTH (__builtin_strlen("ab\0c") + __builtin_abs(-30))
