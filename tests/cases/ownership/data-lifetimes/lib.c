#include <stdio.h>
#include <stdlib.h>
#include <string.h>
typedef struct { int id; } Item;
typedef struct Box { Item *content; int id; } Box;
Item *current;
static char text[64], blind;
static Box *last, *watched;
static void (*watcher)(int);
static const char *name;
static void note(const char *event) { strcat(text, event); }
const char *events(void) { static char copy[64]; strcpy(copy, text); text[0] = 0; return copy; }
Box *box_new(int id) { last = calloc(1, sizeof *last); last->id = id; return last; }
void box_free(Box *box) {
  if (box == watched) { watched = 0; watcher(box->id); }
  note("B"); free(box->content); free(box);
}
Box *box_last(void) { return last; }
void box_watch(Box *box, void (*callback)(int)) { watched = box; watcher = callback; }
void box_name(Box *box, const char *label) { (void)box; name = label; }
const char *box_label(Box *box) { (void)box; return name; }
void box_pin(Box *box, Item *item) { (void)box; (void)item; }
void box_visit(Box *box, void (*visit)(void)) { visit(); box->id++; }
Box **lid_new(Box *box) { Box **lid = malloc(sizeof *lid); *lid = box; return lid; }
void lid_free(Box **lid) { (*lid)->id++; note("L"); free(lid); }
void *blind_new(void) { return malloc(1); }
void *blind_static(void) { return &blind; }
void blind_free(void *object) { note("D"); if (object != &blind) free(object); }
void *orphan_new(void) { return &blind; }
void eat_two(Item *first, Item *second) { free(first); free(second); }
static Item *received;
void receive(Item *gift) { free(received); received = gift; }
__attribute__((destructor)) static void free_received(void) { free(received); }
__attribute__((destructor)) static void unload(void) { printf("unloaded after %s\n", text); }
