%module m
%include <swigarch.i>
%include <lua/std_string.i>
%{
struct Text : std::string { Text(const char *text = "") : std::string(text) {} };
struct Id { int number; Id(int number = 0) : number(number) {} operator int() const { return number; } };
%}
%apply std::string { Text };
%apply const std::string & { const Text & };
%apply int { Id };
%apply const int & { const Id & };
%typemap(in) (const Lease *, int) { $1 = 0; $2 = 0; }
%typemap(check) Lease *self { if ($1->is_over) { lua_pushstring(L, "the lease is over"); SWIG_fail; } }
%typemap(out) long {
%#ifdef NOT_DEFINED
  lua_pushnil(L);
%#else
  lua_pushinteger(L, $1 + 1);
%#endif
  SWIG_arg++;
}
%typemap(out) Shape * {
  swig_type_info *type = SWIG_TypeDynamicCast($1_descriptor, (void **)&$1);
  SWIG_NewPointerObj(L, $1, type, 0);
  SWIG_arg++;
}
%inline %{
Text joined(Text left, const Text &right) { return (left + right).c_str(); }
struct Lease { Id id; bool is_over = false; int days() { return 30; } int plus(int more) const { return more; } };
int twice(const Id &id) { return 2 * id; }
long successor(long number) { return number; }
struct Shape { virtual ~Shape() {} };
struct Square : Shape { int side = 3; };
Shape *shape() { static Square square; return &square; }
struct Bag { int operator()(int at) { return at + 1; } };
struct Holder { Bag bag; Bag *operator->() { return &bag; } };
struct Open { };
int closed, stored;
int hidden() { return 1; }
%}
%extend Bag { int __len(void *) { return 3; } const char *__str__() { return "bag"; } int __getitem(int at) { return -at; } }
%extend Open {
  int __index(const char *key) { return strlen(key); }
  void __newindex(const char *key, int value) { stored = value; }
  void __close(void *) { closed++; }
}
%{
static swig_type_info *to_square(void **pointer) {
  *pointer = dynamic_cast<Square *>((Shape *)*pointer);
  return SWIGTYPE_p_Square;
}
%}
DYNAMIC_CAST(SWIGTYPE_p_Shape, to_square);
%insert("luacode") %{ m.hidden = nil %}
