#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include "aliasing.h"
int frees;
Span span_of(const char *text) { return (Span){text, text + 2}; }
void scan(const char *text, Span *span) { *span = span_of(text); }
long span_size(Span span) { return span.limit - span.begin; }
Entry same(Entry entry) { return entry; }
void reverse(const char **words, int count) {
  for (int low = 0, high = count - 1; low < high; low++, high--) { const char *word = words[low]; words[low] = words[high]; words[high] = word; }
}
Note *notes(int count) { Note *all = calloc(count + 1, sizeof *all); while (count--) all[count].text = strdup("note"); return all; }
Note *one_note(void) { return notes(1); }
void notes_free(Note *all) { for (Note *note = all; note->text; note++) free(note->text); free(all); }
Buffer *buffer_new(void) { Buffer *buffer = malloc(sizeof *buffer); *(buffer->data = malloc(sizeof(int))) = 7; return buffer; }
void buffer_free(Buffer *buffer) { frees++; free(buffer->data); free(buffer); }
void owner_free(Owner *owner) { free(owner->item); free(owner); }
void eat(Item *item) { free(item); }
void eat_all(Item **items, int count) { while (count--) free(items[count]); }
void renew(Item **item) { int id = (*item)->id; free(*item); (*item = malloc(sizeof(Item)))->id = id + 1; }
void give(Item **item, long *count) { static Item kept = {5}; *item = &kept; *count = 9; }
int sum_trios(int count, ...) {
  va_list list;
  int sum = 0;
  va_start(list, count);
  while (count--) { Trio trio = va_arg(list, Trio); sum += trio.a + trio.b + trio.c; }
  va_end(list);
  return sum;
}
int is_eat(void *code) { return code == (void *)eat; }
int twice(int (*step)(int), int depth) { return step(depth) + step(depth); }
