%module m
%rename(other_spam) other::spam;
%nspace world::Island;
%nspace world::deep::Cave;
%nspace world::Tide;
%feature("flatnested") Outer::Inner;
%inline %{
namespace maths { int square(int x) { return x * x; } double tau = 6.5; typedef int Whole; const int TEN = 10; struct Angle { Whole degrees; }; }
namespace one { int spam() { return 1; } }
namespace other { int spam() { return 2; } }
namespace short_name = maths;
namespace user {
using maths::Whole;
using namespace maths;
Whole turn(const Angle &angle, short_name::Whole by) { return angle.degrees + by; }
}
namespace world {
struct Island { int palms = 3; enum Size { SMALL, LARGE }; static int known() { return 12; } };
enum Tide { LOW, HIGH };
namespace deep { struct Cave : Island { int bats = 40; }; }
}
inline namespace v2 { int version() { return 2; } }
struct Outer {
  struct Inner { int depth = 2; };
  Inner make() { return Inner(); }
  int depth_of(const Inner &inner) { return inner.depth; }
};
int end(int until) { return until; }
%}
