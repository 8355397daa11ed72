%module m
%nspacemove(Tools::Hand) Shed::Saw;
%rename(as_number) Level::operator int;
%rename(as_flag) operator bool;
%rename(weigh_number) Crate<double>::weigh;
%ignore Engine;
%ignore operator==;
%extend Level {
  const char *name() { return "$symname$overname"; }
  const char *name(int) { return "$symname$overname $fulldecl"; }
}
%inline %{
namespace Shed { struct Saw { int teeth = 24; }; }

struct Level {
  operator int() const { return 8; }
  bool operator==(const Level &) const { return true; }
  explicit operator bool() const { return true; }
};

template <class T> struct Crate;
template <class T> T peek(const Crate<T> &crate) { return crate.load; }
template <class T> struct Crate {
  T load = 2;
  T weigh() { return load; }
  friend T peek<T>(const Crate<T> &);
};

struct Hull { Hull(int length) : length(length) {} int length; };
struct Boat : Hull { using Hull::Hull; Boat(int length, int masts) : Hull(length + masts) {} };
struct Yacht : Boat { using Boat::Boat; };

struct Engine { int power() { return 90; } };
struct Mount { Engine engine; Engine *operator->() { return &engine; } };
%}
%template(NumberCrate) Crate<double>;
