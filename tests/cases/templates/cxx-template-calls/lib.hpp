#include <termios.h> // B0 is a macro
#include <string>
#include <type_traits>
#include <vector>

namespace kit {
enum Unit { Metre, Foot };
struct Part { int size = 2; };

template <class T> T later(T value);
template <class T> const T &larger(const T &a, const T &b) { return a < b ? b : a; }
template <class... T> std::string kinds(const T &...) {
  return (std::string() + ... + (std::is_same_v<T, int> ? "i" : std::is_same_v<T, long> ? "l"
    : std::is_same_v<T, double> ? "d" : std::is_same_v<T, bool> ? "b" : std::is_null_pointer_v<T> ? "n"
    : std::is_pointer_v<T> ? "p" : std::is_same_v<T, std::string> ? "s" : "o"));
}
template <class T> int through(T *part, Unit unit = Foot) { return part->size + unit; }
template <class T> T &fill(T &place) { return place = 9; }
template <class T> T total(const std::vector<T> &items) { return items.at(0) + items.at(1); }
template <int N, class T> std::vector<T> copies(T value) { return std::vector<T>(N, value); }
template <class T> constexpr T half = T(1) / 2;
inline auto adder(int base) { return [base](int more) { return base + more; }; }
inline std::common_type_t<short, double> common(std::make_unsigned_t<int> n) { return n / 2.0; }

inline int pick(int) { return 1; }
template <class T> int pick(const T &) { return 2; }
namespace detail {
template <class T> int pick(const T &, int = 0) { return 3; }
}
template <class T> using List = std::vector<T>;
struct Seven { template <class T> operator T() const { return T(7); } };
template <class T> T later(T value) { return value + 1; }

template <class T> struct Scale { T factor = 2; };
inline Scale<float> scale() { return {}; }
template <class T> T operator*(Scale<T> scale, T number) { return scale.factor * number; }
template <class C> std::string last(int count, const C *const *words) { return words[count] ? "more" : words[count - 1]; }
template <class T> std::enable_if_t<!std::is_reference_v<T>, float> spend(T &&scale) { return scale.factor++; }
struct Safe { template <class T> friend T open(const Safe &); };
template <class T> T open(const Safe &) { return 5; }
}
