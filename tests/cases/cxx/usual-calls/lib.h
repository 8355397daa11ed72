#include <string>

std::string shout(std::string text);
std::string joined(std::string first, int count, std::string second);
void spell(int count, std::string &out);
void extend(std::string &both);
int fail_with(std::string text);
const std::string &same(const std::string &text);
const std::string *address_of(const std::string &text);
const int &larger(const int &a, const int &b);
const int *where(const int &value);
int greet(const char *name = "world", const std::string &mark = "!!");
char *repeated(int count);
char initial(const char *name);
float halved(float value);
bool negated(bool flag);

/// It keeps the address of what it is given.
struct Watcher {
  Watcher(const double &level);
  double level() const;
  const double *seen;
};

struct Slice {
  Slice(const char *text);
  Slice(int size);
  ~Slice();
  int size;
  char *copy;
  static int alive;
};
int measured(const Slice &slice, int extra);
int weight_of(Slice slice);
int weight_of(double number);
struct Peek { const char *text; };
Peek peek(const Slice &slice);

struct Base { virtual ~Base(); int id = 1; };
struct Other { virtual ~Other(); double weight = 2.5; };
struct Left : Base, Other { Left(); };
struct Right : Other, Base { Right(); };
double weighed(const Other *other);

struct Point {
  Point(double x = 0);
  bool operator==(const Point &other) const;
  int operator<(const Point &other) const;
  Point operator-() const;
  double x;
};
struct Line { Point from, to; const Point origin; std::string name; Point *mark; };
const Line *fixed_line();

int sort_of(char one);
int sort_of(const char *text);
int sort_of(double number);

struct Part { Part(); ~Part(); int value; static int alive; };
struct Socket { Socket(); void plug(Part *part, const char *label); void unplug(); int value() const; Part *part; };
Part *fresh_part();
Part *last_part();
