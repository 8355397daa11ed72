#include "lib.h"

#include <ctype.h>
#include <stdlib.h>

struct Pool { Item item; };

char *uppercase(char *text) {
  for (char *next = text; *next; next++) *next = toupper(*next);
  return text;
}
int sum_bytes(const char *data, unsigned char size) { return size ? *data + sum_bytes(data + 1, size - 1) : 0; }
size_t first_byte(const void *data) { return data ? *(const unsigned char *)data : 0; }
void twice(int *both, float *out) { *out = *both / 2.0f, *both *= 2; }
int status(int code) { return code; }
int count(int code) { return code; }
Pool *pool_new(void) { return calloc(1, sizeof(Pool)); }
void pool_free(Pool *pool) { free(pool); }
Item *pool_item(Pool *pool) { return &pool->item; }
void link_stale(Link *link, size_t address) { link->next = (const void *)address; }
void link_to(Link *link, const Item *item, const char *label) { link->next = item && label ? item : link->next; }
size_t address_of(const Item *item) { return (size_t)item; }
int linked_number(const Link *link) { return ((const Item *)link->next)->number; }
int add(int a, int b) { return a + b; }
