#include "kit.h"
#include <stdlib.h>
#include <string.h>
static int count;
static void counted(void *block) { count++; free(block); }
void (*release)(void *) = counted;
List *sample(void) {
  static int items[] = { 2, 3, 5 };
  static const char *names[] = { "a", "b", NULL };
  static List list = { 3, items, 3, "a\0b", names, { 2, (Letter *)"xyz" } };
  return &list;
}
int drain(Source source) { char bytes[4] = { 0 }; long size = source(bytes, 4); return size * 100 + bytes[0] + bytes[2]; }
int start(Start start) { int depth = 1; start((const char *[]){ "id", "7", NULL }, &depth, (double[]){ 1.5, 2 }, 2, NULL); return depth; }
Truth ask(Test test, Truth *answer) { return *answer = test((const Letter *)"tea"); }
int parse(Errors *errors, int code) { if (code) { errors->fatal(code); abort(); } return 1; }
int nest(int (*inner)(void)) { return inner() + 1; }
char *copy(const char *text) { return strdup(text); }
int *cell(void) { return calloc(1, sizeof(int)); }
int released(void) { return count; }
