typedef struct Link { struct Link *next; int id; } Link;

void fill(int count, int values[count]);
int third(const int values[static 3]);
void wipe(void *block, unsigned long size) __attribute__((access(write_only, 1, 2)));
int last_byte(const char *text, int size) __attribute__((access(read_only, 1, 2)));
int visit_third(Link *first, int (*visit)(void));
