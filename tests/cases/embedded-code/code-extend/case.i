%module m
%inline %{
int alive;
typedef struct Bag { int size; int items[8]; } Bag;
%}
%{
static int Bag_total_get(Bag *bag) { int sum = 0; for (int i = 0; i < bag->size; i++) sum += bag->items[i]; return sum; }
static int Bag_first_get(Bag *bag) { return bag->items[0]; }
static void Bag_first_set(Bag *bag, int value) { bag->items[0] = value; }
static int Bag_last(Bag *bag) { return bag->items[bag->size - 1]; }
%}
%newobject Bag::__add;
%extend Bag {
  Bag(int size, int fill = 1) {
    Bag *bag = calloc(1, sizeof *bag);
    for (bag->size = 0; bag->size < size; bag->size++) bag->items[bag->size] = fill;
    alive++;
    return bag;
  }
  ~Bag() { alive--; free($self); }
  const int total;
  int first;
  int last();
  static int room() { return 8; }
  int twice() { return 2 * self->size; }
  int fourfold() { return 2 * Bag_twice($self); }
  int __getitem(int at) { return $self->items[at]; }
  void __setitem(int at, int value) { $self->items[at] = value; }
  int __call(int factor) { return factor * $self->size; }
  Bag *__add(Bag *other) { return new_Bag($self->size + other->size, 0); }
  const char *__tostring() { return "a bag"; }
}
