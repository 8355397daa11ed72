/* Each declaration leaves out or misstates something that the header knows. */
%module m
%{
#include "lib.hpp"
#include <random>
using namespace depot;
%}
%nodefaultdtor Crate;
enum Grade { Low, High };
extern long stock;
struct Label { int code; };
struct Crate {
  Crate(int weight);
  ~Crate();
  virtual int second();
  int scaled(int factor = 1);
  int weight;
  enum Kind { Plain, Bold };
  static const int width = 1;
};
Label *sample();
int code_of(Crate *crate);
namespace yard { struct Gate { Gate(); int height; }; }
namespace std { class minstd_rand { public: minstd_rand(unsigned seed); unsigned operator()(); }; }
%typemap(out) void *untyped { SWIG_NewPointerObj(L, $1, SWIG_TypeQuery("Label *"), 0); SWIG_arg++; }
%inline %{ void *untyped() { static Label label; return &label; } %}
struct Span { float left, right; };
struct Nominal { int kept; };
int kept_of(Nominal *nominal);
