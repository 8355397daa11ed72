// Every object has an id. Its memory is poisoned when it ends, and its address is the next to be used.
#include "lib.h"

#include <cstdlib>
#include <cstring>
#include <map>

namespace {
const long POISON = -1;
std::map<long, void *> living;
std::shared_ptr<Thing> shares[4];
std::unique_ptr<Thing> shelf[4];
}

extern "C" {
int faults;

static void born(long id, void *object) { faults += !living.emplace(id, object).second; }

static void died(long &id) {
  faults += !living.erase(id);
  *const_cast<volatile long *>(&id) = POISON;
}

static long checked(long id) {
  faults += !living.count(id);
  return id;
}

int is_alive(long id) { return living.count(id); }
int count_alive(void) { return living.size(); }

struct Item { long id; struct { long twice; } part; };
struct Note { long id; Item *item; };
struct Cell { Item *item; const char *label; Cell *next; };

static Item pool[4096], *spare[4096], *places[4], *watched[4096];
static int used, spares;
Item *current;

Item *item_new(long id) {
  Item *item = spares ? spare[--spares] : &pool[used++];
  *item = Item{id, {2 * id}};
  born(id, item);
  return item;
}

void item_free(Item *item) {
  Item *&other = watched[item - pool];
  if (other) checked(other->id);
  other = nullptr;
  died(item->id);
  item->part.twice = POISON;
  spare[spares++] = item;
}

void item_watch(Item *item, Item *other) { watched[item - pool] = other; }
Item *find_item(long id) { return is_alive(id) ? static_cast<Item *>(living[id]) : nullptr; }
const Item *find_const_item(long id) { return find_item(id); }
void shelve(int place, Item *item) { places[place] = item; }
Item *peek(int place) { return places[place]; }
Item *take(int place) { Item *item = places[place]; places[place] = nullptr; return item; }

Note *note_new(Item *item, long id) {
  Note *note = static_cast<Note *>(malloc(sizeof *note));
  *note = Note{id, item};
  born(id, note);
  return note;
}

void note_free(Note *note) { checked(note->item->id); died(note->id); free(note); }
void cell_label(Cell *cell, const char *label) { cell->label = label; }
long cell_item(const Cell *cell) { return cell->item ? checked(cell->item->id) : 0; }
long cell_number(const Cell *cell) { return cell->label ? atol(cell->label) : 0; }
}

Thing::Thing(long id) : id_(id) { born(id, this); }
Thing::~Thing() { died(id_); }
long Thing::id() const { return checked(id_); }

long Echo::id() const { return checked(*id_); }
Echo Echo::again() const { return *this; }

Bell::Bell(long id) : id_(new long(id)), thing_(nullptr), text_(nullptr) { born(id, this); }
Bell::~Bell() { heard(); died(*id_); delete id_; }
long Bell::id() const { return checked(*id_); }
void Bell::set(Thing *thing) { thing_ = thing; }
void Bell::name(const char *text) { text_ = text; }
long Bell::heard() const { return thing_ ? thing_->id() : 0; }
long Bell::named() const { return text_ ? atol(text_) : 0; }
Echo Bell::echo() const { Echo echo; echo.id_ = id_; return echo; }

Thing *find_thing(long id) { return is_alive(id) ? static_cast<Thing *>(living[id]) : nullptr; }
Bell *find_bell(long id) { return is_alive(id) ? static_cast<Bell *>(living[id]) : nullptr; }
std::unique_ptr<Thing> make_thing(long id) { return std::make_unique<Thing>(id); }
std::shared_ptr<Thing> make_shared_thing(long id) { return std::make_shared<Thing>(id); }
void share(int place, std::shared_ptr<Thing> thing) { shares[place] = thing; }
std::shared_ptr<Thing> shared(int place) { return shares[place]; }
void shelve_thing(int place, std::unique_ptr<Thing> thing) { shelf[place] = std::move(thing); }
Thing *peek_thing(int place) { return shelf[place].get(); }
std::unique_ptr<Thing> take_thing(int place) { return std::move(shelf[place]); }
long listed(const std::vector<Thing *> &things, int index) { return things[index] ? things[index]->id() : 0; }
