%module m
%include <factory.i>
%newobject Shape::create;
%factory(Shape *Shape::create, Circle, Square);
%extend Early { Early(int a, int b) { return new Early(a * b); } int before(int by = 2) { return $self->value * by; } }
%inline %{
int deleted;
struct Early { int value; Early(int value = 1) : value(value) {} int plain(int) { return 1; } };
namespace space { typedef struct Tag { int value; } Named; template <class T> struct Cell { T value; }; }
struct Shape { virtual ~Shape() {} static Shape *create(int corners); };
struct Circle : Shape { int radius() { return 1; } };
struct Square : Shape { int side() { return 2; } };
Shape *Shape::create(int corners) { if (corners) return new Square; return new Circle; }
struct Table { virtual ~Table() {} };
struct Wide : Table {};
struct Wider : Wide { int own = 5; };
struct Settings {};
struct Day { int number; };
struct Stamp { Day day{9}; };
int number_of(Day *day) { return day->number; }
%}
%extend Early {
  int plain(int, int) { return 2; }
  static int make(double = 1) { return 3; }
  const char *names() { return "$name $symname $parentclassname $parentclasssymname"; }
}
namespace space {
%extend Tag { Tag(int value) { space::Named *made = new space::Named; made->value = value; return made; } ~Tag() { deleted++; delete $self; } }
%extend Cell { Cell(T value) { return new space::Cell<T>{value}; } T get() const { return $self->value; } }
%extend Cell<char> { int code() { return $self->value; } }
%template(IntCell) Cell<int>;
%template(CharCell) Cell<char>;
}
%extend Table { const char *__getitem(const char *key) { return key; } }
%{
static int level = 4;
int Settings_level_get() { return level; }
void Settings_level_set(int value) { level = value; }
%}
%extend Settings { static int level; static const int MOST = 42; }
%types(Stamp = Day) %{ return &((Stamp *)$from)->day; %}
