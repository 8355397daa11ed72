#include <stdbool.h>
#include <string.h>
typedef struct { int x, y; } Point;
typedef struct { Point from, to; } Line;
typedef struct Node { int value; struct Node *next; const char *name; } Node;
size_t joined_length(const char **names) { size_t n = 0; while (*names) n += strlen(*names++); return n; }
const char **weekdays(void) { static const char *days[] = {"mon", "tue", 0}; return days; }
int count_true(const bool *flags, size_t count) { int n = 0; while (count--) n += flags[count]; return n; }
int produce(char *buffer, int size) { if (size < 3) return -1; memcpy(buffer, "a\0b", 3); return 3; }
void overstate(int *values, int *count) { (void)values; *count += 1; }
int line_length(const Line *line) { return line->to.x - line->from.x; }
int total_length(const Line *lines, int count) { int n = 0; while (count--) n += line_length(lines + count); return n; }
int tiny_count(const int *small, unsigned char count) { (void)small; return count; }
void locate(Point *found) { *found = (Point){3, 4}; }
void shift(Point *points, int count) { while (count--) points[count].x++; }
void stretch(Line *line) { line->to.x += 10; }
int chain_sum(Node *node) { int n = 0; for (; node; node = node->next) n += node->value++; return n; }
void swap_names(const char **names) { const char *first = names[0]; names[0] = names[1]; names[1] = first; }
Point *identity(Point *point) { return point; }
