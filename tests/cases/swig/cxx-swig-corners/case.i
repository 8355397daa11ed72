%module m
%include <attribute.i>
%include <swigmove.i>
enum ;
%rename("%(regex:/^(.+)_\\1$/\\1/)s", %$isfunction) "";
%aggregate_check(int, is_gear, 1, 3, 5)
%contract shift(int wanted) {
require:
  is_gear(wanted);
}
%catches(Jam) stall;
%valuewrapper Ticket;
%apply SWIGTYPE MOVE { Ticket ticket };
%fragment("first", "header") %{ static const int first = 10; %}
%fragment("second", "header") %{ static const int second = 20; %}
%typemap(in, fragment="first", fragment="second") int padded "$1 = (int)lua_tointeger(L, $input) + first + second;";
%typemap(in) short *row[2] ($basetype cells[2], short value) "value = 4; cells[0] = cells[1] = &value; $1 = cells;";
%typemap(in) const SWIGTYPE [ANY] (int sevens[3]) "sevens[0] = 7; $1 = sevens;";
%typemap(check) long named "if ($1) { lua_pushstring(L, \"$symname\"); SWIG_fail; }";
%attribute2(Crate, %arg(Two<int, int>), sides, get_sides);
%inline %{
template <class A, class B> struct Two { A a; B b; };
typedef int Triple[3];
int tick_tick() { return 1; }
int shift(int gear) { return gear; }
struct Jam {};
void stall() { throw Jam(); }
int pad(int padded) { return padded; }
int ends(short *row[2]) { return *row[0] + *row[1]; }
int head(const Triple values) { return values[0]; }

struct Ticket {
  static int moves, alive;
  Ticket() { alive++; }
  Ticket(Ticket &&) { moves++; alive++; }
  ~Ticket() { alive--; }
  static void complain(long named) {}
};
int Ticket::moves, Ticket::alive;
void punch(Ticket ticket) {}
void tear(Ticket &&stub) {}

struct Wheel { int size = 1; int spin() { return size; } };
struct Spare : Wheel {};
Wheel shared_wheel;
struct Cart { Wheel &wheel = shared_wheel; };
struct Nowhere { Wheel *operator->() { return nullptr; } };
struct Copying { Wheel operator->() { return Wheel(); } };
struct Shy { bool operator==(const Shy &) const { return false; } static Shy *one() { static Shy shy; return &shy; } };
typedef enum class Tag { Low, High } Level;
const Wheel *fixed_wheel() { return &shared_wheel; }
struct Crate { Two<int, int> two = {2, 3}; const Two<int, int> &get_sides() const { return two; } };
%}
%template(TwoInts) Two<int, int>;
%extend Wheel { int twice() { return 2 * $self->size; } }
%extend Spare { using Wheel::spin; }
