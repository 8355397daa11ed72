/* Counts the blocks of memory that it has handed out and not had back. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { int x, y; } Point;
typedef struct { Point at; const char *name; Point *other; } Place;
typedef struct Block { Point corner; } Block;

int outstanding;
static void *take(size_t size) { outstanding++; return calloc(1, size); }
void release(void *memory) { outstanding--; free(memory); }

Block *block_new(void) { return take(sizeof(Block)); }
int block_child(Block *parent, Block **child, int code) { *child = block_new(); parent->corner.x++; return code; }
Block **block_list(int *count) {
  Block **list = malloc((*count = 3) * sizeof *list);
  for (int i = 0; i < *count; i++) list[i] = block_new();
  return list;
}
void block_note(Block *block, const char *note) { block->corner.y = strlen(note); }
void block_watch(Block *block, int (*visit)(Point)) { block->corner.y = visit(block->corner); }
void block_eat(Block *block) { release(block); }
void block_free(Block *block) { release(block); }
char *spell(int number) { char *text = take(64); snprintf(text, 64, "%060d", number); return text; }
void ramp(int count, double **values) { *values = take(count * sizeof **values); }
Point move(Place *places, int count) { while (count--) places[count].at.x++; return places[0].at; }
int visit(const char *(*name)(Place *, const char *)) {
  Place place = {{1, 2}, "somewhere"};
  const char *answer = name(&place, "a string that is too long to be one of Lua's short ones");
  return answer ? strlen(answer) : -1;
}

static int (*remembered)(int);
void remember(int (*callback)(int)) { remembered = callback; }
int recall(int value) { return remembered(value); }
static void *recall_in_place(void *value) { *(int *)value = recall(*(int *)value); return 0; }
int recall_on_thread(int value) {
  pthread_t thread;
  pthread_create(&thread, 0, recall_in_place, &value);
  pthread_join(thread, 0);
  return value;
}
