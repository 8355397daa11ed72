%module(docstring="Two\nlines", directors=1) "shelf"
%{ #include "lib.h" %}
%init { ready(); }
%insert("wrapper") "extra.c"
%luacode { return #x -- it's Lua
}
#define BEFORE 1
%inline %{
struct Pair {
  int a;
#define INSIDE 2
};
%}
FILE *fopen(const char *path, const char *mode = "r");
double complex root(double complex z);
extern "C" int guarded(void);
%constant int ANSWER = 6 * 7;
%constant NAME = "shelf";
%constant int (*ADD)(int, int) = add;
%rename(area) shelf_area;
%rename("%(regex:/(\w+)_(.*)/\\2/)s", regextarget=1, "not" "match$kind"="function") "^gl_.*";
%rename("%(lowercase)s") "";
%rename older newer;
%name(brief) int lengthy(void);
%ignore new;
%ignore Pair::a;
%feature("autodoc", 1);
%feature("docstring") area "The " "area.";
%feature("except", canthrow=1) area(int) { $action }
%warnfilter(302, +451) area;
%varargs(3, char *arg = NULL) execlp;
%apply int *OUTPUT { int *half, unsigned &rest, (int *whole) };
%apply (char *STRING, int LENGTH) { (char *, size_t) }
%clear int *half, (char *, size_t);
%typemap(in, numinputs=0) int *out (int temp = f(1, 2), $*1_ltype cells[$1_dim0]), struct Pair { $1 = &temp; }
%typemap(in) int (*)(int) (int (*saved)(int)), enum SWIGTYPE, SWIGTYPE [ANY][ANY] "code";
%typemap(in) (...) %{ verbatim %}
%typemap(out) int Pair::a = long;
%typemap(check) SWIGTYPE *const &;
%typemap(python, in) int "skipped"
%typemap(lua, in) int "kept"
%fragment("read"{int}, "header", fragment="other"{long}) { int read; }
%fragment("read");
%types(Pair *, Date = Time) %{ convert %}
%extend Pair {
  Pair(int a) { return make(a); }
  ~Pair();
  static Pair *parse(const char *text);
  int sum() const { return $self->a; }
  %rename(size) length;
  const int length;
}
%native(raw) int raw_function(lua_State *L);
%pragma(java) jniclasscode=%{ skipped %}
%pythoncode %{ skipped %}
%pythonappend area(int) "skipped"
%javaconst(1);
%nokwargs area;
%param(return, length=count, free=release) corners;
%param(2, out, length=return, capacity=2 * 4) read;
%destructor(room_close) struct Room;
%raises("result ~= 0", "z.zError(result)") uncompress;
%wrap area %{ function(call) return call() end %}
