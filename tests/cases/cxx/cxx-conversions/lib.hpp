#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

struct Slice {
  Slice(const char *text);
  Slice(const std::string &text);
  std::string copy() const;
 private:
  const char *start;
  size_t length;
};
class Text {
 public:
  Text(const char *chars);
  ~Text();
  static int live();
  std::string chars;
};
class Token {
 public:
  Token(int id);
  Token(Token &&);
  int id;
};
class Amount {
 public:
  Amount();
  Amount(int cents, int scale = 1);
  Amount(std::initializer_list<int> parts);
  operator long() const;
  operator std::string() const;
  explicit operator bool() const;
 private:
  long cents;
};
struct Wrapped { Wrapped(const Text &); };
struct Pong;
struct Ping { Ping(const Pong &); };
struct Pong { Pong(const Ping &); };
class Label {
 public:
  Label();
  Label(const Text &text, int times);
  explicit Label(int, int, int);
  int width() const;
 private:
  int length;
};
int width(const Label &label);
struct Order { Amount price; };

std::string join(const std::vector<Slice> &parts, Slice glue);
Slice view(const Text &text);
const Text &same(const Text &text);
int take(Token token);
long cents(const Amount &amount);
long or_zero(std::optional<Amount> amount);
void change(Amount &amount);
void wrap(Wrapped);
void ping(const Ping &);
double half(double number);
int length(const std::string &text);
bool negate(bool truth);

const char *kind(const Amount &);
const char *kind(double);
const char *kinds(const std::vector<Slice> &);
const char *kinds(const std::vector<std::string> &);
