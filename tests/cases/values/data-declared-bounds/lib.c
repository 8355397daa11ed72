#include <string.h>

#include "lib.h"

void fill(int count, int values[count]) { while (count--) values[count] = count; }
int third(const int values[static 3]) { return values[2]; }
void wipe(void *block, unsigned long size) { memset(block, 0, size); }
int last_byte(const char *text, int size) { return text[size - 1]; }
int visit_third(Link *first, int (*visit)(void)) {
  Link *link = first->next->next;
  return visit() + link->id;
}
