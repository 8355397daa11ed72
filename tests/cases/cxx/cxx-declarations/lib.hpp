#include <memory>
#include <string>
#include <variant>
#include <vector>

enum class Mode : short { Slow, Fast };
struct Limits { long most = 1L << 40; };
#pragma GCC diagnostic ignored "-Wc++20-extensions"
struct Options : Limits {
  static constexpr int base = 2;
  int level = base + 1;
  bool verbose{true};
  const char mark = 'x';
  float ratio = 0.5;
  double scale = -2;
  Mode mode = Mode::Fast;
  unsigned low : 3 = 5, high : 9 = 300;
  int steps[2][2] = {{1, 2}, {3}};
  char code[4] = "ab";
  union { int number = 7; float other; };
  std::string name = "a name that is too long to be local";
  std::vector<int> items{};
  std::unique_ptr<int> extra = nullptr;
  Options *next = nullptr;
  Limits inner;
};
template <class T, int N> struct Sized { T size = N; };
struct Holder { Sized<short, 9> sized; };
bool is_as_compiled(const Options &options);
int held_size(const Holder &holder);
struct Quiet { int level = 3; bool verbose = true; };
int score(const Quiet &quiet);

int next_number();
struct Ticket { int fee = 1; int number = next_number(); };

int join(int a, int b, int c);
int join(int a, int b, int c = 3);
int join(int a, int b = 2, int c);

bool is_empty(std::variant<int, float> *choice);
int apply(int (*function)(int) noexcept, int (*other)(int));

struct Counter { Counter(int start); int count; };
struct Tally : Counter { using Counter::Counter; int spare; };
struct Marked : Counter { using Counter::Counter; int mark = 1; };
