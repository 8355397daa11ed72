%module m
%include <std_string.i>
%inline %{
#include <string>
template <class T, int N = 2> struct Row {
  typedef T value_type;
  T items[N];
  static int made;
  static int length() { return N; }
  Row() : items() { made++; }
  value_type get(int at) const { return items[at]; }
  void set(int at, const value_type &value) { items[at] = value; }
};
template <class T, int N> int Row<T, N>::made = 0;
template <class T> struct Kind { const char *name() { return "any"; } };
template <> struct Kind<int> { const char *name() { return "int"; } int only() { return 1; } };
template <class T> struct Kind<T *> { const char *name() { return "pointer"; } };
template <class A, class B> struct Two {
  A first; B second;
  Two() : first(), second() {}
  Two(A first, B second) : first(first), second(second) {}
};
template <class T> T biggest(T a, T b) { return a > b ? a : b; }
template <class T> T biggest(T a, T b, T c) { return biggest(a, biggest(b, c)); }
template <class T> int width() { return sizeof(T); }
template <class Child> struct Counted { int twice() { return 2 * static_cast<Child *>(this)->count(); } };
typedef Row<double> Doubles;
double head(const Doubles &row) { return row.get(0); }
struct Tool { template <class T> static T zero() { return T(); } template <class T> T same(T value) { return value; } };
%}
%extend Row { T last() const { return $self->items[N - 1]; } }
%template(DoubleRow) Row<double>;
%template(TextRow) Row<std::string, 3>;
%template(AnyKind) Kind<double>;
%template(IntKind) Kind<int>;
%template(PointerKind) Kind<char *>;
%template(IntTwo) Two<int, int>;
%template(RealTwo) Two<double, double>;
%template(Nested) Two<Two<int, int>, bool>;
%template(biggest) biggest<int>;
%template(biggest) biggest<std::string>;
%template(short_width) width<short>;
%template(zero) Tool::zero<int>;
%template(same_text) Tool::same<const char *>;
%{ struct Flock; %}
struct Flock;
%template(CountedFlock) Counted<Flock>;
%inline %{
struct Flock : Counted<Flock> { int count() { return 4; } };
%}
