%module m
%include <swigmove.i>
%include <std_auto_ptr.i>
%include <typemaps.i>
%apply SWIGTYPE *DISOWN { Item *adopted };
%apply SWIGTYPE MOVE { Only };
%apply SWIGTYPE **OUTPUT { Item **made };
%newobject Item::clone;
%newobject label;
%delobject destroy;
%feature("valuewrapper") Only;
%feature("unref") Counted "$this->release();"
%feature("ref") Counted "$this->retain();"
%newobject Factory::counted;
%varargs(int first = 0, int second = 0) total;
%varargs(char *text = NULL) longest;
%inline %{
#include <stdarg.h>
#include <string.h>
struct Item {
  static int alive;
  Item() { alive++; }
  Item(const Item &) { alive++; }
  ~Item() { alive--; }
  Item *clone() const { return new Item; }
  Item *same() { return this; }
};
int Item::alive;
struct Owner { Item *item = nullptr; ~Owner() { delete item; } void adopt(Item *adopted) { item = adopted; } };
void destroy(Item *item) { delete item; }
void create(Item **made) { *made = new Item; }
char *label() { return strcpy(new char[4], "new"); }
struct Only { int id; Only(int id = 0) : id(id) {} Only(Only &&other) : id(other.id) { other.id = -1; } Only(const Only &) = delete; };
Only make_only(int id) { return Only(id); }
int take_only(Only only) { return only.id; }
struct Counted { int count = 0; static int gone; void retain() { count++; } void release() { if (!--count) { gone++; delete this; } } virtual ~Counted() {} };
int Counted::gone;
struct Special : Counted {};
struct Factory { static Special *counted() { return new Special; } };
int total(int count, ...) { va_list list; va_start(list, count); int sum = 0; while (count--) sum += va_arg(list, int); va_end(list); return sum; }
struct Texts { static int longest(int start, ...) { va_list list; va_start(list, start); const char *text = va_arg(list, const char *); va_end(list); return text ? (int)strlen(text) : start; } };
%}
