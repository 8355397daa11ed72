#include "kit.h"
#include <stdarg.h>
#include <stdlib.h>
int counter;
static int live;
int bump(void) { return ++counter; }
int add(int a, int b) { return a + b; }
int apply(Step step, int value) { return step(value); }
void *make(size_t size) { live++; return calloc(1, size); }
void unmake(void *block, const char *file, int line) { live -= file && line > 0; free(block); }
int made(void) { return live; }
int sum(int count, ...) {
  va_list more; va_start(more, count);
  int total = 0;
  while (count--) total += va_arg(more, int);
  va_end(more);
  return total;
}
int checksum(const void *data, size_t size, int seed) { while (size--) seed += ((const char *)data)[size]; return seed; }
void split(int value, int *high, int *low) { *high = value / 10; *low = value % 10; }
const char *echo(const char *text) { return text; }
