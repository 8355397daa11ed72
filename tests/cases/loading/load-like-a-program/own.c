/* Uses its own `step` before it has finished loading, and through a table. */
#include <stdlib.h>
int step(int x) { return x + 100; }
int (*steps[])(int) = { step };
static int early;
#ifdef EARLY
__attribute__((constructor)) static void start(void) { early = step(1); }
#endif
int sum(void) { return early + steps[0](2) + step(3); }
void *block(void) { return malloc(12345); }
