%module c
%destructor(item_free) Item;
%destructor(note_free) Note;
%newobject item_new;
%newobject take;
%apply SWIGTYPE *DISOWN { Item *given };
%param(other, kept_by=item) item_watch;
%param(return, owned, needs=item) note_new;

typedef struct Item { long id; struct Part { long twice; } part; } Item;
typedef struct Note { long id; Item *item; } Note;
typedef struct Cell { Item *item; const char *label; struct Cell *next; } Cell;

extern int faults;
extern Item *current;
int is_alive(long id);
int count_alive(void);
Item *item_new(long id);
void item_free(Item *item);
void item_watch(Item *item, Item *other);
Item *find_item(long id);
const Item *find_const_item(long id);
void shelve(int place, Item *given);
Item *peek(int place);
Item *take(int place);
Note *note_new(Item *item, long id);
void note_free(Note *note);
void cell_label(Cell *cell, const char *label);
long cell_item(const Cell *cell);
long cell_number(const Cell *cell);
