%module m
%{
#include "aliasing.h"
%}
%include <cpointer.i>
%param(span, out) scan;
%param(return, length=count, free=notes_free) notes;
%param(return, free=notes_free) one_note;
%newobject buffer_new;
%destructor(buffer_free) Buffer;
%destructor(owner_free) Owner;
%param(item, consumed) eat;
%param(items, consumed, length=count) eat_all;
%param(item, inout, consumed) renew;
typedef struct { int key; const char *name; } Entry;
typedef struct { const char *begin, *limit; } Span;
typedef struct { char *text; } Note;
typedef struct { int *data; } Buffer;
typedef struct { int id; } Item;
typedef struct { Item *item; } Owner;
typedef struct { int b, a, c; } Trio;
typedef struct { short marks[2]; Trio trios[2]; } Nest;
extern int frees;
%pointer_functions(Entry, entry);
%pointer_cast(Item *, unsigned long, to_number);
%pointer_cast(unsigned long, Item *, to_item);
Span span_of(const char *text);
void scan(const char *text, Span *span);
long span_size(Span span);
Entry same(Entry entry);
void reverse(const char **words, int count);
Note *notes(int count);
Note *one_note(void);
void notes_free(Note *all);
Buffer *buffer_new(void);
void buffer_free(Buffer *buffer);
void owner_free(Owner *owner);
void eat(Item *item);
void eat_all(Item **items, int count);
void renew(Item **item);
void give(Item **item, long *count);
int sum_trios(int count, ...);
int is_eat(void *code);
int twice(int (*step)(int), int depth);
size_t strlen(const char *text);
int snprintf(char *text, size_t size, const char *format, ...) __attribute__((format(printf, 3, 4)));
