#include <errno.h>
#include <stddef.h>
#include <stdint.h>
typedef struct Node { int kind; unsigned flag : 3; const char *name; struct Node *next; short cells[3]; } Node;
typedef struct { double x, y; } Point;
typedef struct { int version; Node *root; Point origin; char mark; _Bool is_on; int sizes[2]; } Options;
typedef struct { int padding; Node node; } Wrapper;
typedef int (*Step)(int);
extern int counter;
int bump(void);
int add(int a, int b);
int apply(Step step, int value);
void *make(size_t size);
void unmake(void *block, const char *file, int line);
int made(void);
int sum(int count, ...);
int checksum(const void *data, size_t size, int seed);
void split(int value, int *high, int *low);
const char *echo(const char *text);

#define SQUARE(x) ((x) * (x))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define LOW_BYTE(x) ((uint8_t)(x))
#define HALF(x) ((x) / 2)
#define RATIO(a, b) ((a) / (b))
#define IS_ODD(x) (((x) & 1) != 0)
#define IS_COMMA(c) ((c) == ',')
#define TWICE_BUMP() (bump(), bump())
#define SUBTRACT(a, b) add(-(b), a)
#define SWAPPED(a, b) add(b, a)
#define ALIAS SQUARE
#define APPLY(f, x) apply((Step)(f), x)
#define SUM(...) sum(__VA_ARGS__)
#define NAME_OR(n, other) ((n) && (n)->name ? (n)->name : (other))
#define NEXT_KIND(n) ((n)->next->kind)
#define CELL(n, i) ((n)->cells[i])
#define SET_FLAG(n, v) ((n)->flag = (v))
#define LINK(a, b) do { if (a) (a)->next = (b); else counter++; } while (0)
#define POST(n) ((n)->kind++)
#define NORM(p) ((p).x * (p).x + (p).y * (p).y)
#define CLEAR_BIT(word, bit) ((word) &= ~(1u << (bit)))
#define AT(bytes, i) (((const unsigned char *)(bytes))[i])
#define WRAPPER_OF(n) ((Wrapper *)((char *)(n) - offsetof(Wrapper, node)))
#define NEW(type, count) ((type *)make(sizeof(type) * (count)))
#define FIELD(n, field) ((n)->field)
#define KIND_LEAF 7
#define KIND(word) KIND_##word
#define QUOTE(x) echo(#x)
#define LENGTH(literal) (sizeof("" literal) - 1)
#define TO_POINTER(n) ((void *)(long)(n))
#define TO_INT(p) ((int)(long)(p))
#define PAIR(x) (x), (x) + 1
#define CHECKSUM(data, size) checksum(data, size, 0)
#define CHECKSUM_OF_TWO(data) checksum(data, 2, 0)
#define SPLIT_NEXT(value, high, low) split((value) + 1, high, low)
#define MAKE(size) make(size)
#define UNMAKE(block) unmake(block, __FILE__, __LINE__)

#define FAIL(code) (errno = (code), -1)
#define HAS_FAILED(code) (errno == (code))
#define RETIRED() while (0) continue
#define TAG(a, b) ((uint32_t)(a) << 8 | (uint32_t)(b))
#define until(x) ((x) + 1)

#define COUNTER counter
#define NEXT_COUNT bump()
#define ORIGIN ((Point){ .y = 2, .x = 1 })
#define POINT(a, b) (Point){ a, b }
#define OPTIONS_INIT { 2, 0, { 0 }, 'x', 1, { 4, 5 } }
#define OPTIONS_ZERO { 0 }
#define OPTIONS_AT(n) { .version = n, .origin.y = 3 }
#define POINT_TYPE Point
#define TEXT_TYPE const char *

#define EXPORT extern
#define BROKEN(x) missing(x)
#define EACH(n) for (; n; n = (n)->next)
#define LEAVE(x) do { return x; } while (0)
