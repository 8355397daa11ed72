%module m
%typemap(in) Thing *seen { if (!SWIG_IsOK(SWIG_ConvertPtr(L, $input, &$1, $1_descriptor, 0))) SWIG_fail_ptr("$symname", $argnum, $1_descriptor); }
%typemap(in) Thing *taken {
  int status = SWIG_ConvertPtr(L, $input, &$1, $1_descriptor, SWIG_POINTER_RELEASE);
  if (status == SWIG_ERROR_RELEASE_NOT_OWNED) SWIG_exception(SWIG_ValueError, "not ours");
}
%typemap(out) Thing *same { SWIG_NewPointerObj(L, $1, $1_descriptor, $owner); SWIG_arg++; }
%typemap(in) Pair wrapped { $typemap(in, Pair) $1.second++; }
%typemap(out) Pair wrapped { $1.first++; $typemap(out, Pair) }
%typemap(in) const char *word { $typemap(in, const char *) $1++; }
%typemap(varin) const char *title { const char *given; $typemap(in, const char *, 1=given) $1 = strdup(given + 1); }
%typemap(default) int middle { $1 = 20; }
%exception swallowed { try { $action } catch (int) {} }
%inline %{
#include <string>
struct Padding { virtual ~Padding() {} long room; };
struct Thing { static int alive; int id = 3; Thing() { alive++; } virtual ~Thing() { alive--; } };
int Thing::alive;
struct Special : Padding, Thing {};
struct Pair { int first, second; };
const char *title;
int during(Thing *seen, void (*visit)()) { visit(); return seen->id; }
void take(Thing *taken) { delete taken; }
Thing *same(Thing *thing) { return thing; }
Thing *lent() { static Thing *thing = new Thing; return thing; }
Pair wrapped(Pair wrapped) { return wrapped; }
std::string rest(const char *word) { return word; }
int sum(int first, int middle, int last = 300) { return first + middle + last; }
std::string swallowed() { throw 1; }
%}
