%module m
%include <std_string.i>
%rename(pick_short) pick(short);
%ignore pick(long);
%rename(peek) Box::get() const;
%feature("compactdefaultargs") compact;
%inline %{
#include <string>
struct Base { virtual ~Base() {} };
struct Derived : Base {};
enum Colour { RED, GREEN };
const char *pick() { return "none"; }
const char *pick(int) { return "int"; }
const char *pick(short) { return "short"; }
const char *pick(long) { return "long"; }
const char *pick(bool) { return "bool"; }
const char *pick(const char *) { return "text"; }
const char *pick(Base *) { return "base"; }
const char *pick(Derived *) { return "derived"; }
const char *pick(void *) { return "void"; }
const char *pick(int, double) { return "two"; }
struct Box {
  int value;
  Box() : value(0) {}
  Box(int value) : value(value) {}
  Box(const char *) : value(-1) {}
  int get() { return value; }
  int get() const { return -value; }
  static int sum(int a) { return a; }
  static int sum(int a, int b) { return a + b; }
  int scaled(int by = factor()) const { return value * by; }
 private:
  static int factor() { return 6; }
};
int serial() { static int last; return ++last; }
int defaults(int a = 1, Colour colour = GREEN, const Box &box = Box(30), int ticket = serial()) { return 1000 * a + 100 * colour + box.value + ticket; }
std::string joined(const std::string &left = "a", std::string right = std::string(2, 'b'), char end = '!') { return left + right + end; }
int compact(int a = 2, double b = 1.0 / 4, Base *base = 0) { return (int)(a / b) + (base != 0); }
%}
