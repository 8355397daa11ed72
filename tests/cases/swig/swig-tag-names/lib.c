#include <stdlib.h>
#include "lib.h"

ctx_t *new_ctx(int n) {
  ctx_t *self = calloc(1, sizeof *self);
  self->n = n;
  return self;
}
void delete_ctx(ctx_t *self) { free(self); }
int ctx_twice_get(ctx_t *self) { return 2 * self->n; }
int ctx_plus(ctx_t *self, int more) { return self->n + more; }
