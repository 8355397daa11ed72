#include <errno.h>
#include <stdlib.h>
#include <string.h>
typedef struct { int x, y; } Spot;
int released;
void release(void *block) { released++; free(block); }
void bump(int *value, Spot *spot) { ++*value; spot->x = 4; }
long receive(char *buffer, size_t room) { memcpy(buffer, "a\0bc", room < 4 ? room : 4); return room < 4 ? room : 4; }
void name_of(char *name, int room) { strncpy(name, "heron", room); }
void some(int *items, int room, int *count) { for (*count = 0; *count < room && *count < 2; ++*count) items[*count] = 7; }
const char **words(void) { static const char *list[] = {"a", "b", NULL}; return list; }
int count_words(const char **list) { int count = 0; while (list[count]) count++; return count; }
char *copy(const char *text) { return strdup(text); }
void doubled(const int *from, int *to, unsigned char count) { while (count--) to[count] = 2 * from[count]; }
void digest(unsigned char *bytes) { memcpy(bytes, "\1\0\2", 3); }
void pair(double values[2]) { values[0] = 1; values[1] = 2; }
int each(int (*visit)(int)) { return visit(1) + visit(2); }
int first(const char *text) { return text[0]; }
int fail(void) { errno = ENOENT; return -1; }
int sum(int a, int b) { return a + b; }
void *context_new(void) { return malloc(1); }
void context_end(void *context) { release(context); }
