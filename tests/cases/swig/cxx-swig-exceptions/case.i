%module m
%include <std_string.i>
%include <std_except.i>
%apply SWIGTYPE EXCEPTION_BY_VAL { Problem };
%catches(int) number;
%catches(const char *) text;
%catches(std::string) owned_text;
%catches(Problem) object;
%catches(Level) level;
%catches(std::out_of_range, std::invalid_argument) standard;
%catches(Problem, ...) anything;
%catches(int) Fragile::Fragile;
%inline %{
#include <stdexcept>
#include <string>
struct Problem { int code; char note[16]; };
enum Level { MILD, SEVERE };
void number() { throw 37; }
void text() { throw "plain text"; }
void owned_text() { throw std::string("a string"); }
void object() { throw Problem{42, "broken"}; }
void level() { throw SEVERE; }
void standard(bool range) { if (range) throw std::out_of_range("range"); throw std::invalid_argument("argument"); }
void anything() { throw 1.5; }
int quiet() noexcept { return 1; }
int old_quiet() throw() { return 2; }
struct Fragile { Fragile(int code) { if (code) throw code; } };
%}
