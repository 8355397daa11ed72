%module m
%include <std_string.i>
%typemap(in) Point (Point temp), const Point & (Point temp) {
  lua_getfield(L, $input, "x");
  temp.x = (int)lua_tointeger(L, -1);
  lua_pop(L, 1);
  point_to($1, temp);
}
%typemap(typecheck, precedence=1) Point, const Point & { $1 = lua_istable(L, $input); }
%typemap(in) Word { $1 = Word(lua_tostring(L, $input)); }
%typemap(out) Word { lua_pushstring(L, $1.text.c_str()); SWIG_arg++; }
%typemap(in) int tens { $1 = 10 * (int)lua_tointeger(L, $input); }
%typemap(check) const std::string &word { if ($1->empty()) { lua_pushstring(L, "empty"); SWIG_fail; } }
%{
#include <string>
struct Point { int x; };
struct Word { std::string text; explicit Word(const char *text) : text(text) {} };
static void point_to(Point &target, Point &source) { target = source; }
static void point_to(Point *&target, Point &source) { target = &source; }
%}
struct Point;
%feature("valuewrapper") Word;
class Word;
%inline %{
int kind(int) { return -1; }
int kind(const Point &point) { return point.x; }
int kind(Point point, int more) { return point.x + more; }
Word twice(Word word) { word.text += word.text; return word; }
int with_default(int tens = 3) { return tens; }
std::string greet(const std::string &word) { return word + " and some text too long for a small string"; }
struct Meter {
  int value;
  Meter(int tens) : value(tens) {}
  int plus(int tens) const { return value + tens; }
};
%}
