#include <cmath>
#include <iterator>
#include <locale>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#if !defined _GLIBCXX_USE_WCHAR_T || !defined __cpp_lib_string_view || defined fpclassify
#error this is not what libstdc++ gives
#endif

struct Symbol { int value; };
struct Term {
  Term(const Symbol &symbol);
  int value;
};
int operator+(const Term &a, const Term &b);

class Tags {
  std::map<std::string, int> all{{"year", 1999}};
 public:
  std::map<std::string, int>::const_iterator begin() const { return all.begin(); }
  std::map<std::string, int>::const_iterator end() const { return all.end(); }
};

class Counted {
  int references = 0;
 protected:
  virtual ~Counted();
 public:
  Counted();
  void hold();
  void drop();
};

template <class Iterator> struct Match {
  typedef std::basic_string<typename std::iterator_traits<Iterator>::value_type> Text;
  Text str() const { return "found"; }
  int &value() & { return number; }
  int number = 3;
};
Match<std::string::const_iterator> match(const std::locale & = std::locale());

template <class Allocator> int first(const std::vector<unsigned char, Allocator> &bytes) { return bytes[0]; }

template <class T> struct Wiping {
  typedef T value_type;
  Wiping() = default;
  template <class U> Wiping(const Wiping<U> &) {}
  T *allocate(size_t count) { return new T[count]; }
  void deallocate(T *start, size_t) { delete[] start; }
  bool operator==(const Wiping &) const { return true; }
  bool operator!=(const Wiping &) const { return false; }
};
void pad(std::vector<unsigned char, Wiping<unsigned char>> &bytes);

enum Special { Never, Always };
struct Count { Count(long); };
int days(Special);
int days(Count);

inline int operator""_km(unsigned long long count) { return count * 1000; }
