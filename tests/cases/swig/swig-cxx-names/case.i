%module port
%include <std_string.i>
%include <attribute.i>
%nspace dock::Crane;
%nspace dock::Side;
%rename(lift_text) Boat::lift(const char *);
%rename(lift_fixed) Boat::lift(double) const;
%ignore Boat::lift(long, long);
%rename(label) Craft::name;
%rename(weigh_one) weigh(int);
%rename(plus) operator+(const Boat &, const Boat &);
%ignore Box<int>::only_for_text;
%rename(peek) Box::get;
%attribute(Boat, int, crew, get_crew, set_crew);
%attributeref(Boat, double, draught);
%extend Box { T doubled() const { return $self->get() + $self->get(); } }
%inline %{
#include <string>
namespace dock {
enum Side { Port, Starboard };
struct Crane { enum { Reach = 9 }; static int count() { return 2; } };
inline int flat() { return 1; }
}
struct Craft {
  virtual ~Craft() {}
  virtual std::string name() const = 0;
  static const int Limit = 12;
  enum class Sail { Main, Jib };
};
class Boat : public Craft {
  int crew_ = 1;
  double draught_ = 0.5;
 public:
  std::string name() const { return "boat"; }
  int lift(int) { return 1; }
  int lift(const char *) { return 2; }
  int lift(double) const { return 3; }
  int lift(long, long) { return 4; }
  int get_crew() const { return crew_; }
  void set_crew(int crew) { crew_ = crew; }
  double &draught() { return draught_; }
  friend int crew_of(const Boat &boat) { return boat.crew_; }
};
int operator+(const Boat &a, const Boat &b) { return a.get_crew() + b.get_crew(); }
int weigh(int a, int b = 10) { return a + b; }
int fresh() { static int calls; return ++calls; }
int stamp(int base, int serial = fresh()) { return base + serial; }
int twice(int value) { return 2 * value; }
int apply(int (*step)(int), int value) { return step(value); }
template <class T> struct Box {
  T value;
  Box(T value) : value(value) {}
  T get() const { return value; }
  int only_for_text() const { return value.size(); }
};
%}
%template(IntBox) Box<int>;
%template(TextBox) Box<std::string>;
%constant int (*twice_pointer)(int) = twice;
