#include <stddef.h>
#include <unistd.h>
void *__libc_malloc(size_t);
void *malloc(size_t size) { return size == 12345 && write(1, "preloaded ", 10) < 0 ? NULL : __libc_malloc(size); }
