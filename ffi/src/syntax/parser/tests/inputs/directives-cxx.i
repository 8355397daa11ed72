%rename(add) Ship::operator+(const Ship &) const;
%rename(call) *::operator();
%rename(truth) operator bool;
%ignore ::a::Box<int>::~Box();
%ignore Ship::*;
%ignore "Ship::operator=";
%ignore log(const char *, ...);
%catches(std::out_of_range, const char *, ...) a::berth;
%feature("director") a::Box<Pair<int, int>>;
%template(Ints) std::vector<int>;
%template() std::pair<int, std::vector<char *>>;
%template(convert) Ship::convert<3, long>;
%typemap(in) const std::map<int, int> & (std::map<int, int> temp), SWIGTYPE (CLASS::*), SWIGTYPE && "code"
%extend a::Box<int> {
  Box(int a, int b) { return new a::Box<int>(a + b); }
  template <class T> T as() { return T(); }
  bool operator==(int) const;
}
class Ship {
  UNEXPANDED(Ship);
 public:
  %feature("nodefaultctor");
  %extend { int size; }
  %template(Ship) Ship<int>;
};
