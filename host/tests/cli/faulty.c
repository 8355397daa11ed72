/* Each fault is on a line of its own, whose number the tests know. */
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline __attribute__((always_inline)) int load(volatile int *at) { return *at; }
int fault(void) { return load(0) + 1; }
int jump(void) { int (*volatile nowhere)(void) = 0; return nowhere() + 1; }
int call(int (*back)(void)) { return back() + 1; }
void insist(int fact) { assert(fact); }
void spin(void) { for (volatile int turns = 0;;) turns++; }
int add(int a, int b) { return a + b; }
int overrun(int size) { volatile char *bytes = malloc(size); bytes[size] = 1; free((void *)bytes); return 0; }
void lose(void) { void *volatile block = malloc(24); block = 0; (void)block; }
static void *copy(void *text) { return strdup(text) ? NULL : text; }
void lose_on_thread(void) { pthread_t thread; pthread_create(&thread, 0, copy, "text"); pthread_join(thread, 0); }
void lose_file(void) { fgetc(fopen("/dev/null", "r")); }
void use_libc(void) { time_t now = 0; printf("%d\n", localtime(&now)->tm_year); setenv("A", "b", 1); free(strdup("a")); }
void grow(void) { static char *kept; static size_t size; kept = realloc(kept, size += 100000); }
void *give(void) { return malloc(40); }
