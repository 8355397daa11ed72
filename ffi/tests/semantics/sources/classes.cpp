#include <cstdarg>
#include <cstdio>
#include <string>

namespace sea {
inline namespace v2 { struct Port { int berths; }; }
namespace deep { struct Trench { typedef long Depth; Depth depth; }; }
namespace abyss = deep;
using abyss::Trench;
enum class Fuel : unsigned char { Wind, Coal = Wind + 7 };
enum Flag { First = 1 << 0, Last = 1u << 31 };
typedef struct { int x; } Unnamed;
typedef enum { One } UnnamedEnum;
int tides;
std::string motto;

class Ship : public Trench {
  public:
    Ship() {}
    Ship(const std::string &, int = 1) {}
    explicit Ship(Port) {}
    ~Ship() {}
    Depth draught(Depth) const { return 0; }
    std::string name() const { return {}; }
    std::string rename(const std::string &) { return {}; }
    static Ship *launch(Fuel, Flag, Unnamed, UnnamedEnum *) { return nullptr; }
    static int afloat;
    static std::string flag;
    static const int must_limit = 10;
    static constexpr double must_half = must_limit / 20.0;
    struct Deck { Deck(Ship &, Deck *) {} enum { Count = must_limit + 1 }; char cabins[Count]; };

    Ship &operator=(const Ship &) { return *this; }
    Ship operator-() const { return *this; }
    Ship operator-(const Ship &) const { return *this; }
    Ship &operator++() { return *this; }
    Ship operator++(int) { return *this; }
    int operator*() { return 0; }
    int operator[](unsigned) volatile { return 0; }
    int operator()(int, ...) && { return 0; }
    Deck *operator->() { return nullptr; }
    bool operator<=(const Ship &) const & { return true; }
    operator bool() const { return true; }
    operator const char *() const { return ""; }
    operator std::string() const { return {}; }
    static void *operator new(size_t) { throw 0; }
    void operator delete[](void *) {}
    friend bool operator==(const Ship &, const Ship &) { return true; }
    void outside(Deck, Depth);
    int operators() { return 0; }
};
int Ship::afloat;
std::string Ship::flag;
void Ship::outside(Deck, Depth) {}
Ship operator+(const Ship &a) { return a; }
Ship operator<<(Ship a, int) { return a; }
}

using namespace sea;
int global;
std::string global_text;
extern "C" int unmangled(int) { return 0; }
extern "C" { int plain_variable; }
void takes(Port, const Port *, Ship::Deck &, decltype(nullptr), __int128, char16_t, _Complex double) {}
void takes(FILE *, std::FILE *, std::size_t, va_list, va_list) {}
void takes(int[], const int[2][3], int(int), const int, char *const *) {}
void takes(int Port::*, void (Ship::*)(), void (Ship::*)(), void (*)(), void (Port::*)()) {}
typedef float Quartet __attribute__((vector_size(16)));
void takes(Quartet, Quartet *) {}
struct __attribute__((abi_tag("two", "one"))) Tagged { void method() {} };
Tagged tagged_result() { return {}; }
Tagged tagged_both(Tagged) { return {}; }
__attribute__((abi_tag("own"))) std::string tagged_twice() { return {}; }
auto halved(int whole) -> decltype(whole / 2.0) { return 0; }
typedef decltype(halved(1)) Halved;
struct stat_like { int size; };
int stat_like(struct stat_like *) { return 0; }

constexpr int square(int x) { return x * x; }
constexpr long factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
constexpr auto must_area = square(7) + factorial(15);
constexpr Fuel must_fuel = Fuel::Coal;
constexpr bool must_hold = First - 2 < 0 || int(Fuel::Coal) == 7;
const unsigned must_cast = static_cast<unsigned>(-1) / unsigned{2};

// Tail padding is reused only after a class that is not a POD.
struct Pod { int i; char c; };
struct Constructed { Constructed() {} int i; char c; };
struct Defaulted { Defaulted() = default; int i; char c; };
struct Initialized { int i = 1; char c; };
class Hidden { int i; char c; };
struct Referring { int &r; char c; };
struct AfterPod : Pod { char d; };
struct AfterConstructed : Constructed { char d; };
struct AfterDefaulted : Defaulted { char d; };
struct AfterInitialized : Initialized { char d; };
struct AfterHidden : Hidden { char d; };

struct Empty {};
struct AlsoEmpty : Empty {};
struct alignas(16) AlignedEmpty {};
struct Twice : Empty, AlsoEmpty { char c; };
struct Collides : Empty { Empty first; int i; };
struct Raised : AlignedEmpty { char c; };
struct Overlaid { [[no_unique_address]] Empty a, b; [[no_unique_address]] Hidden h; char c; };
#pragma pack(push, 2)
struct Packed : Constructed { virtual void f() {} char c; long l; };
#pragma pack(pop)

struct Fixed { const int value; };
struct MoveOnly { MoveOnly(MoveOnly &&) = default; };
struct HoldsMoveOnly { MoveOnly member; };
class Sealed { ~Sealed() {} };
union Either { int i; Constructed c; };

// A covariant result takes a new slot only where it needs adjusting.
struct Left { virtual Left *self() { return this; } int left; };
struct Right { virtual Right *other() { return this; } virtual ~Right() {} };
struct Both : Left, Right { Both *self() override { return this; } Both *other() override { return this; } };
struct Maker { virtual Right *make() { return nullptr; } virtual Left &find() = 0; };
struct BothMaker : Maker { Both *make() { return nullptr; } Both &find() { throw 0; } virtual void more() {} };
struct Further : BothMaker { Both *make() { return nullptr; } using BothMaker::more; };
struct Root { virtual Root *clone() { return this; } virtual void visit() const {} virtual void visit() {} };
struct Branch : virtual Root { Branch *clone() { return this; } void visit() {} };
struct Twig : virtual Root { void visit() const {} };
struct Leaf : Branch, Twig {};
