namespace a::b { inline namespace v1 { int x; } namespace { int hidden; } }
namespace c = a::b;
using namespace a;
using a::b::x, ::c::y;
using Callback = int (*)(int) noexcept;
extern "C" int plain(void);
extern "C++" { int mangled(); }
enum class Wood : short { Oak };
enum struct Later;

class Ship final : Hull, public virtual a::Named<int>, virtual protected ::Crew {
 public:
  explicit Ship(int crew = 1 + 2, Pair<int, int> size = Pair<int, int>(1, 2), Point at = {}) : crew_(crew), Base<int>{1} {}
  Ship(const Ship &) = delete;
  Ship(Ship &&) noexcept = default;
  Ship (*factory)(int);
  virtual ~Ship() throw() = 0;
  auto size() const & -> unsigned long override;
  void sail() && throw(Storm, int) try { go(); } catch (...) {}
  static constexpr int square(int v) { return v * v; }
  explicit operator bool() const;
  operator const a::Name *();
  Ship &operator=(const Ship &), &operator>>=(int);
  int operator()(int) const, operator[](int);
  bool operator not_eq(const Ship &);
  static void *operator new[](unsigned long);
  friend class Port;
  friend bool operator< <>(const Ship &, const Ship &);
  using Hull::Hull;
  Hull::paint;
 private:
  int crew_ = 3, masts_{2}, flags_ : 2;
  struct Inner;
};
struct Ship::Inner {};
Ship::Ship(double) {}
Ship::~Ship() {}
Ship::operator int() { return 0; }
const int Ship::count = 2;
int Ship::*field, (Ship::*method)(int) const, (&row)[3];
Result (Ship::*getter)();
long double operator""_km(long double);
void dots(int...);

Point origin(0, 0), copy(origin), named("a"), function(Unknown), call(plain());
decltype(origin) again;
decltype(origin)::Unit unit;
auto lambda = [&](int v) mutable -> int { return v, 1; }, made = new Pair<int, int>(1, 2);
int casts = static_cast<Box<int>>(1) + int(2.5) + Box<int>{3}.get() + 5_km + sizeof(Box<int>) + (true and not false);
const char *raw = R"x(a"b\)x";

template <class T, int N = (1 > 2), template <class> class C = Box, typename... Rest> struct Array : Rest... {
  typename T::template Rebind<int>::type member;
  static const bool small = N < 3, large = N > 3;
  template <class U> Array(U &&, Rest &&...rest);
  Array<T, N>(int);
};
template <class T> struct Array<T *, 0> {};
template <> int larger<int>(int, int);
template <class T> template <class U> Array<T>::Array(U) {}
template <class T> using Many = Array<Array<T, N * 2>, -1>;
template <class T> constexpr bool is_big = sizeof(T) >= 8 && Traits<T>::value;
template <class T, typename enable_if<(sizeof(T) > 1), int>::type = 0> void only(T);
template <class... T> int count(T... values) noexcept((is_big<T> && ...) && sizeof...(T));
template <class T> Array(T) -> Array<T>;
template <class T> concept Small = requires(T t) { t + 1; };
template <class T> requires Small<T> && (true) void constrained(T);
template class Array<int>;
extern template int larger<long>(long, long);
Function<int(Unknown, char *)> callable;
template <class A, class B> struct Less : Constant<bool, A::small < B::small> {};
template <int N> Only<N >= 64, bool> wide();
