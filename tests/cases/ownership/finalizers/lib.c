#include <stdlib.h>
#include <string.h>

typedef struct Pool { int open; const char *name; void (*on_close)(void); } Pool;
typedef struct Link { Pool *pool; } Link;
typedef struct Plain { const char *name; struct Plain *other; } Plain;

static char log[64];
static Pool *last;
static void note(const char *event) { strcat(log, event); }
const char *events(void) { static char copy[64]; strcpy(copy, log); log[0] = 0; return copy; }

Pool *pool_new(void) { last = calloc(1, sizeof(Pool)); last->open = 1; return last; }
Pool *pool_last(void) { return last; }
void pool_name(Pool *pool, const char *name) { pool->name = name; }
void pool_on_close(Pool *pool, void (*callback)(void)) { pool->on_close = callback; }
void pool_free(Pool *pool) { if (pool->on_close) pool->on_close(); note("P"); free(pool); }
Link *link_new(Pool *pool) { Link *link = malloc(sizeof *link); link->pool = pool; return link; }
void link_free(Link *link) { note(link->pool->open ? "L" : "?"); free(link); }
int *number_new(void) { return calloc(1, sizeof(int)); }
void number_free(int *number) { note("N"); free(number); }
