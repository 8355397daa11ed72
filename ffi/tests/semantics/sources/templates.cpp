#include <string>
#include <type_traits>
#include <vector>

template <class T, int N = 3, class Pointer = T *> struct Box;
template <class Element, int Count, class P> struct Box {
    typedef Element value_type;
    enum { Size = Count * sizeof(Element) };
    static const int must_count = Count;
    struct Cursor { P at; Box *box; };
    Element items[Count];
    Cursor cursor;
    Box() {}
    value_type get(int) const { throw 0; }
    Box &join(const Box &, Cursor) { return *this; }
    template <class U> struct Rebound { typedef Box<U, Count> type; };
};
template struct Box<short>;
template struct Box<std::string, 1, char>;
typedef Box<char, 2 + 3>::Rebound<double>::type Rebound;
typedef Box<Box<char>, 2> Nested;

template <class T> struct Kind { char primary[1]; };
template <class T> struct Kind<T *> { char pointer[2]; };
template <class T> struct Kind<const T *> { char const_pointer[3]; };
template <> struct Kind<const char *> { char text[4]; };
template <class T, unsigned long N> struct Kind<T[N]> { char array[N]; };
template <class T> struct Kind<std::vector<T>> { T element; };
template <class R, class... A> struct Kind<R(A...)> { char arity[10 + sizeof...(A)]; };
template <class T, class C> struct Kind<T C::*> { char member[5]; };
template <class T> struct Kind<T &> { char reference[6]; };
typedef Kind<int> K1;
typedef Kind<int *> K2;
typedef Kind<const int *> K3;
typedef Kind<const char *> K4;
typedef Kind<int[7]> K5;
typedef Kind<std::vector<long double>> K6;
typedef Kind<int(char, char)> K7;
typedef Kind<int K1::*> K8;
typedef Kind<K1 &> K9;

template <class A, class B> struct Two { char different; };
template <class A> struct Two<A, A> { short same; };
template <class A> struct Two<A *, int> { long pointer_and_int; };
typedef Two<int, long> T1;
typedef Two<size_t, unsigned long> T2;
typedef Two<char *, int> T3;

template <class T, class = void> struct HasValue : std::false_type {};
template <class T> struct HasValue<T, std::void_t<typename T::value_type>> : std::true_type {};
template <class T, class = void> struct Wide { char narrow; };
template <class T> struct Wide<T, std::enable_if_t<std::is_floating_point<T>::value>> { T wide[2]; };
constexpr bool must_have = HasValue<Box<int>>::value, must_lack = HasValue<K1>::value || HasValue<int>::value;
typedef Wide<double> W1;
typedef Wide<int> W2;
typedef std::conditional<sizeof(long) == 8, char, long>::type Chosen;
typedef std::decay_t<const int (&)[3]> Decayed;
typedef std::remove_cv_t<std::remove_pointer_t<const volatile short *const>> Stripped;

template <int N> struct Fibonacci { static const long value = Fibonacci<N - 1>::value + Fibonacci<N - 2>::value; };
template <> struct Fibonacci<1> { static const long value = 1; };
template <> struct Fibonacci<0> { static const long value = 0; };
const long must_fibonacci = Fibonacci<40>::value;
template <class T> constexpr T tenth = T(1) / 10;
constexpr double must_tenth = tenth<double>;

template <class... T> struct Row {};
template <class Head, class... Tail> struct Row<Head, Tail...> : Row<Tail...> { Head head; };
template <class... T> struct Boxes : Box<T>... { typedef Row<T *...> Pointers; };
typedef Row<char, int, double> R1;
typedef Boxes<char, short> R2;
typedef R2::Pointers R3;
template <int... N> struct Numbers { char count[sizeof...(N)]; };
typedef Numbers<1, -2, 3> R4;

enum Side { Port, Starboard };
template <Side S, bool B, char C> struct Flags {};
typedef Flags<Starboard, true, 'a'> F1;
namespace lib { template <class T> struct Cell { T value; }; template <class T> using Cells = Box<Cell<T>, 4>; }
template <template <class> class Holder, class T> struct Applied { Holder<T> held; };
typedef Applied<lib::Cell, double> A1;
typedef lib::Cells<int> A2;

template <class Derived> struct Counted { virtual int count() { return 0; } Derived *next; };
struct Node : Counted<Node> { std::vector<Node> children; int count() { return 1; } };
template <class Derived> struct Facade { struct Proxy { Derived copy; }; };
template <class T> struct Walker : Facade<Walker<T>> { T *at; };
typedef Walker<int> V1;
typedef Facade<Walker<char>>::Proxy V2;
constexpr int twice(int n) { return 2 * n; }
template <int N> struct Doubled : Box<char, twice(N)> {};
typedef Doubled<4> V3;
constexpr bool must_be_same = std::is_same<V1, Walker<signed>>::value && !std::is_base_of<V1, V3>::value;
template <class T> struct Late { char early; };
void mention(Late<int> *);
template <> struct Late<int> { long late; };
typedef Late<int> L1;

template <class T> T larger(T a, T) { return a; }
template <class T, int N> void fill(T (&)[N], const Box<T, N> &, T *) {}
template <class R, class A = int> R convert(const A &, std::string) { throw 0; }
namespace lib { struct Tool { template <class T> static std::vector<T> use(T, Tool) { return {}; } }; }
template double larger<double>(double, double);
template void fill<char, 2>(char (&)[2], const Box<char, 2> &, char *);
template long convert<long>(const int &, std::string);
template std::vector<bool> lib::Tool::use<bool>(bool, lib::Tool);
