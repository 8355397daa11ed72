#include <stdlib.h>
#include "lib.h"
void by_name(int *out) { *out = 1; }
void through_typedefs(Tally *total) { *total = 2; }
int cleared(int *total) { return total == NULL; }
void swap(double *a, double *b) { double first = *a; *a = *b; *b = first; }
int peek(const int *value) { return *value; }
void toggle(bool *state) { *state = !*state; }
void level(Level *found) { *found = HIGH; }
int sum3(int values[3]) { return values[0] + values[1] + values[2]; }
void mirror(short values[2]) { short first = values[0]; values[0] = values[1]; values[1] = first; }
int ids(Crate **crates, int count) { int sum = 0; while (count--) sum += crates[count]->id; return sum; }
int make(Crate **made) { *made = malloc(sizeof **made); (*made)->id = 8; return 0; }
Flag is_odd(Flag strict, int value) { return strict && value % 2; }
char next_code(char code) { return code + 1; }
const unsigned char *motto(void) { return (const unsigned char *)"steady"; }
double root(double value) { return value / 2; }
int id_of(Crate *needed) { return needed->id; }
int scaled(int value, int factor) { return value * factor; }
int add_all(int count, ...) {
  va_list rest;
  int sum = 0;
  va_start(rest, count);
  while (count--) sum += va_arg(rest, int);
  va_end(rest);
  return sum;
}
