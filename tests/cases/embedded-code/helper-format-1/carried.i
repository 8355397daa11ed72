/* The source of carried.rhi, which rhost 0.1.0 wrote in format 1:
   rhost compile carried.i --c++ --bind libcase.so -o carried.rhi */
%module carried
%{
#include <stdexcept>
#include <string>
extern "C" int exported(int);
static int started;
%}
%init %{ started = 7; %}
%typemap(out) Tally *shared { SWIG_NewPointerObj(L, $1, $1_descriptor, 0); SWIG_arg++; }
%inline %{
struct Tally {
  std::string name = std::string(3, 'x');
  int add(int step) { return started += exported(step); }
};
Tally *shared() { static Tally one; return &one; }
void refuse() { throw std::runtime_error("no"); }
%}
%extend Tally {
  int total() { return started; }
  int broken() { return undeclared; }
}
