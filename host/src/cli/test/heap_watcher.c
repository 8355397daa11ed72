/* Preloaded into a test worker for --c-leaks. It stands before the allocator, so that it sees every block of every
   library, and those that libc makes or frees for them. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>

/* Told that `old` is gone and that `new` is there. Either may be NULL. */
void (*rhost_on_heap_change)(void *old, void *new, size_t size);

/* An old glibc allocates inside dlsym, and copes if that fails. */
static __thread __attribute__((tls_model("initial-exec"))) int is_looking;

static void *find(void **known, const char *name) {
  if (!*known && !is_looking) {
    is_looking = 1;
    *known = dlsym(RTLD_NEXT, name);
    is_looking = 0;
  }
  return *known;
}

#define NEXT(name, ...) static void *known; __typeof__(name) *next = find(&known, #name); if (!next) return __VA_ARGS__

static void *changed(void *old, void *new, size_t size) {
  if (rhost_on_heap_change && (old || new)) rhost_on_heap_change(old, new, size);
  return new;
}

void *malloc(size_t size) {
  NEXT(malloc, NULL);
  return changed(NULL, next(size), size);
}

void *calloc(size_t count, size_t size) {
  NEXT(calloc, NULL);
  return changed(NULL, next(count, size), count * size);
}

void *realloc(void *old, size_t size) {
  NEXT(realloc, NULL);
  void *new = next(old, size);
  return new || !size ? changed(old, new, size) : NULL;
}

void free(void *old) {
  NEXT(free);
  changed(old, NULL, 0);
  next(old);
}

void *memalign(size_t align, size_t size) {
  NEXT(memalign, NULL);
  return changed(NULL, next(align, size), size);
}

void *aligned_alloc(size_t align, size_t size) {
  NEXT(aligned_alloc, NULL);
  return changed(NULL, next(align, size), size);
}

void *valloc(size_t size) {
  NEXT(valloc, NULL);
  return changed(NULL, next(size), size);
}

int posix_memalign(void **new, size_t align, size_t size) {
  NEXT(posix_memalign, -1);
  int problem = next(new, align, size);
  if (!problem) changed(NULL, *new, size);
  return problem;
}
