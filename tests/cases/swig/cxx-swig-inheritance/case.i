%module m
%include <std_string.i>
%newobject make;
%inline %{
#include <string>
int destroyed;
struct Shape {
  double x = 1;
  virtual ~Shape() { destroyed++; }
  virtual double area() const = 0;
  virtual Shape *itself() { return this; }
  std::string describe() const { return "area " + std::to_string((int)area()); }
  static int dimensions() { return 2; }
};
struct Tagged { int tag = 7; virtual ~Tagged() {} virtual int code() { return tag; } };
struct Square : Tagged, Shape {
  double side;
  explicit Square(double side) : side(side) {}
  double area() const override { return side * side; }
  Square *itself() override { return this; }
  int code() override { return -tag; }
};
Shape *make(double side) { return new Square(side); }
double area_of(const Shape &shape) { return shape.area(); }
int code_of(Tagged *tagged) { return tagged->code(); }

struct Top { int top = 1; virtual ~Top() {} virtual int who() { return 0; } };
struct Left : virtual Top { int left = 2; };
struct Right : virtual Top { int right = 3; int who() override { return 3; } };
struct Bottom : Left, Right { int bottom = 4; };
int top_of(Top *top) { return top->top; }
int right_of(Right &right) { return right.right; }

class Hidden { protected: int shy() { return 1; } public: int open(int) { return 2; } int other() { return 9; } };
class Shown : public Hidden { public: using Hidden::shy; using Hidden::open; int open(int, int) { return 3; } };
class Secret : private Hidden { public: using Hidden::other; };
int use_hidden(Hidden *hidden) { return hidden->other(); }
typedef Square Alias;
struct Cube : Alias { Cube() : Alias(2) {} };
%}
