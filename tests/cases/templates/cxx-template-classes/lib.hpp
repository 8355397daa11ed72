#include <memory>
#include <ostream>
#include <string>

inline int alive;
template <class T> struct Box {
  T held;
  Box(T held) : held(held) { alive++; }
  Box(const Box &other) : held(other.held) { alive++; }
  ~Box() { alive--; }
  static int width() { return sizeof(T); }
  T negated() const { return -held; }
  Box<Box<T>> nest() const { return Box<Box<T>>(*this); }
};
template <class T> Box<T> operator+(const Box<T> &a, const Box<T> &b) { return a.held + b.held; }
template <class T> std::ostream &operator<<(std::ostream &out, const Box<T> &box) { return out << '[' << box.held << ']'; }
inline int count_alive() { return alive; }

struct Any {
  int size;
  template <class T> Any(const T &) : size(sizeof(T)) {}
};
inline int measure(const Any &any) { return any.size; }

namespace inner {
template <class T> struct Only { T held = 3; Only() = default; Only(Only &&) = default; };
template <class T, class U> int take(T moved, std::unique_ptr<U> owned) { return moved.held + owned->held; }
}
