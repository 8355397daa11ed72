/* Counts every misuse. A destroyed thing's memory is poisoned and set aside, so that a late touch shows. */
#include <stdlib.h>
enum { ALIVE = 600, DEAD = -1, MOST_KEPT = 4 };
typedef struct { int marks[2]; } Part;
typedef struct Thing { Part part; struct Thing *parent, *kept[MOST_KEPT], *next_grave; } Thing;
typedef struct { Thing *things[3]; } Shelf;
int made, destroyed, faults;
Thing *favourite;
static Thing *graves;
void part_touch(Part *part) { faults += part->marks[0] != ALIVE; }
static void check(Thing *thing) { if (thing) part_touch(&thing->part); }
void thing_touch(Thing *thing) {
  check(thing); check(thing->parent); check(favourite);
  for (int i = 0; i < MOST_KEPT; i++) check(thing->kept[i]);
}
void shelf_touch(Shelf *shelf) { for (int i = 0; i < 3; i++) check(shelf->things[i]); }
Thing *thing_new(void) { Thing *thing = calloc(1, sizeof *thing); thing->part.marks[0] = ALIVE; made++; return thing; }
Thing *thing_child(Thing *parent) { Thing *child = thing_new(); check(parent); child->parent = parent; return child; }
Thing *thing_same(Thing *thing) { check(thing); return thing; }
Part *thing_part(Thing *thing) { check(thing); return &thing->part; }
void thing_keep(Thing *keeper, Thing *kept) { check(keeper); check(kept); keeper->kept[made % MOST_KEPT] = kept; }
void thing_free(Thing *thing) {
  check(thing); check(thing->parent);
  for (int i = 0; i < MOST_KEPT; i++) check(thing->kept[i]);
  thing->part.marks[0] = DEAD; thing->next_grave = graves; graves = thing; destroyed++;
}
__attribute__((destructor)) static void empty_graves(void) {
  for (Thing *next; graves; graves = next) { next = graves->next_grave; free(graves); }
}
void thing_eat(Thing *thing) { thing_free(thing); }
