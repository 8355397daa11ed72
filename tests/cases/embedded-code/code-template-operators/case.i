%module boxes
%rename(at) Named::operator[];
%ignore Hidden::operator[];
%inline %{
namespace store {
template <class T> struct Box {
  T content;
  Box(T content) : content(content) {}
  friend Box operator+(Box a, const Box &b) { return a.content + b.content; }
};
template <class T> bool operator==(const Box<T> &a, const Box<T> &b) { return a.content == b.content; }
template <class T> bool operator<(Box<T> a, Box<T> b) { return a.content < b.content; }
template <class T> Box<T> operator*(T factor, const Box<T> &box) { return factor * box.content; }
}
struct Named { int operator[](int index) const { return index; } };
struct Hidden { int operator[](int index) const { return index; } };
%}
%template(Whole) store::Box<int>;
%template(Real) store::Box<double>;
