%module m
%include <std_string.i>
%ignore Movable::operator=;
%rename(Moved) Movable::Movable(Movable &&);
%inline %{
#include <cstddef>
#include <initializer_list>
#include <string>
#include <utility>
enum class Suit : short { Hearts = 1, Spades = 300 };
struct Deck { enum class Face { Up, Down }; Face face = Face::Down; };
Suit after(Suit suit) { return suit == Suit::Hearts ? Suit::Spades : Suit::Hearts; }
constexpr int cube(int x) { return x * x * x; }
constexpr int VOLUME = cube(3);
struct Limits { static constexpr double HALF = 0.5; static inline int shared = 4; };
auto trailing(int a) -> long { return a + 1; }
int source = 3;
decltype(source) like_source() { return source; }
using Real = double;
template <class T> using Same = T;
using Visitor = int (*)(int);
Real half(Real value) { return value / 2; }
struct Built {
  int a = 1, b{2};
  Built() = default;
  Built(int a) : Built(a, a) {}
  Built(int a, int b) : a(a), b(b) {}
  Built(double, double, double) = delete;
  virtual ~Built() = default;
  virtual int sum() const & noexcept { return a + b; }
};
struct Last final : Built { Last() : Built(5) {} int sum() const & noexcept override final { return -a; } };
struct Movable {
  std::string text;
  Movable(const std::string &text) : text(text) {}
  Movable(const Movable &) = default;
  Movable &operator=(const Movable &) = default;
};
int consume(Movable &&movable) { Movable taken(std::move(movable)); return (int)taken.text.size(); }
bool is_null(int *pointer = nullptr) { return !pointer; }
static_assert(sizeof(int) == 4, "int");
thread_local int per_thread = 6;
const char *raw() { return R"(a-b)"; }
[[nodiscard]] int marked(int) { return 0b101; }
namespace a::b { int nested() { return 8; } }
template <class... Types> struct Pack { int count() { return sizeof...(Types); } };
auto lambda = [](int x) { return x + 1; };
int via_lambda(int x) { return lambda(x); }
%}
%template(OnePack) Pack<int>;
