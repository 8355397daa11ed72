/* Declarators. */
int *a[3], (*b)[3], (*c(int))(char), *const *volatile d;
void (*signal(int, void (*)(int)))(int);
int takes(int (x), int (int), int (*)[2], int [static 3], int [*], char *restrict, ...);
int unspecified(), (parenthesized)(void);
long unsigned int long wide; signed plain; char signed small; double long _Complex z; unsigned __int128 huge;
_Atomic(int *) atom; _Atomic long counter; unsigned _BitInt(12) odd; _Float128 quad; _Complex _Float32 pair;
static _Thread_local int mine;
const implicit = 1;
old(a, b, c) char *b; double a; { return 0; }
static inline int twice(int v) { if (v) { return 2 * v; } return 0; }
void nothing(void) {}

/* Names that other standards reserve. */
typedef enum { false, true } bool;
typedef float _Float32;
struct words { int class, new, template, operator, this, thread_local; bool yes; _Float32 single; };
int namespace(int delete, int *private);

/* Records and enums. */
typedef struct node { struct node *next; union { int i; float f; }; unsigned flag : 1, : 0; char tail[]; } Node, *Link;
#pragma pack(push, 2)
struct tight { char c; long l };
#pragma pack(pop)
struct __attribute__((__packed__)) marked { int x __attribute__((aligned(8))); _Alignas(double) char y; } __attribute__((aligned));
enum small : unsigned char { ONE = 1, TWO __attribute__((deprecated)), };
struct widths { enum small : 3; Link : 2; };

/* Extensions. */
__extension__ extern int renamed(const char *, ...) __asm__("" "real") __attribute__((format(__printf__, 1, 2), nonnull));
[[nodiscard, gnu::malloc]] _Noreturn void *__attribute__((unused)) make(void);
typedef int vector __attribute__((vector_size(16))), byte __attribute__((__mode__(__QI__)));
void odd_attribute(void) __attribute__((availability(macos, introduced=10.4.1)));
__typeof__(int *) same; typeof(wide) alike; typeof(wide + 1) sum;
_Static_assert(sizeof(Node) > 1, "size");
__asm__(".symver a, b");

/* Expressions. */
int precedence = 1 + 2 * 3 << 4 < 5 == 6 & 7 ^ 8 | 9 && 10 || 11 ? 12 : 13 ?: 14;
int casts = (Link)-1 + (ONE)-1 + (unsigned char)~0 + (Unknown *)0 + (Unknown)1 + (ONE) * 2;
int sizes = sizeof(Node) + sizeof wide + sizeof(a[0]) + sizeof(Node[2]) + sizeof(((Link)0)->next) + _Alignof(long);
int builtins = __builtin_offsetof(Node, tail[2]) + __builtin_types_compatible_p(int, long) + ({ 1; }) + _Generic(1, int: 2);
int numbers[] = { 0, 017, 0xFFu, 0b11, 1ul, 2LL, 1e3f, [8] = 'a', [9 ... 12] = '\377', 'ab', L'\x20ac' };
const char *text = "a\tb" "\x41\101\u00e9";
Node *literal = &(Node){ .next = 0, { 1 } };

/* Macros. */
#define LATER ((Handle)-1)
#define SUM ((LAST)-1)
#define ALIAS twice
#define NOT_A_VALUE unsigned int
#define TWO_VALUES 1, 2
#define VERSION 1.2.3
typedef void *Handle;
enum { LAST };
