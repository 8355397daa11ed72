typedef struct ctx { int n; union { int i; struct { int z; } deep; } un; } ctx_t;
ctx_t *new_ctx(int n);
void delete_ctx(ctx_t *self);
int ctx_twice_get(ctx_t *self);
int ctx_plus(ctx_t *self, int more);
