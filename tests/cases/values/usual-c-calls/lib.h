#include <stddef.h>

typedef struct Pool Pool;
typedef struct Item { int number; } Item;
typedef struct Link { const void *next; } Link;

char *uppercase(char *text);
int sum_bytes(const char *data, unsigned char size);
size_t first_byte(const void *data);
void twice(int *both, float *out);
int status(int code);
int count(int code);
Pool *pool_new(void);
void pool_free(Pool *pool);
Item *pool_item(Pool *pool);
void link_stale(Link *link, size_t address);
void link_to(Link *link, const Item *item, const char *label);
size_t address_of(const Item *item);
int linked_number(const Link *link);
int add(int a, int b);

#define SCALED(x, y) add((x) * 2, (y) / (x))
#define SWAPPED(a, b) add(b, -(a))
#define CLAMPED(x) ((x) < 0 ? 0 : (x) > 9 ? 9 : (x))
