#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static void *(*volatile allocate)(size_t) = malloc;
static time_t (*volatile copied)(time_t *);

int can_allocate(size_t size) { void *volatile block = malloc(size); int can = block != 0; free(block); return can; }
int can_allocate_by_pointer(size_t size) { void *block = allocate(size); int can = block != 0; free(block); return can; }
long now(void) { return time(0); }
void copy_clock(void) { copied = time; }
long now_by_copy(void) { return copied(0); }
static void *tick(void *out) { *(long *)out = now(); return 0; }
long now_on_thread(void) { long seen; pthread_t thread; pthread_create(&thread, 0, tick, &seen); pthread_join(thread, 0); return seen; }
const char *read_word(int file) { static char word[8]; return read(file, word, 7) < 0 ? strerror(errno) : word; }
long digits(const char *text) { char *end; strtol(text, &end, 10); return end - text; }
const char *home(void) { return getenv("HOME"); }
int create(const char *path) { struct stat status; int file = open(path, O_CREAT, 0500); fstat(file, &status); close(file); return status.st_mode & 0777; }
__attribute__((visibility("protected"))) int inner(void) { return 1; }
