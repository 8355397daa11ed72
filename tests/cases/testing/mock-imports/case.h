#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
int can_allocate(size_t size), can_allocate_by_pointer(size_t size), create(const char *path), inner(void);
long now(void), now_by_copy(void), now_on_thread(void), digits(const char *text);
void copy_clock(void);
const char *read_word(int file), *home(void);
