#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
struct Counter {
  static int alive;
  int value;
  Counter();
  Counter(int value);
  Counter(const Counter &other);
  Counter &operator=(const Counter &other);
  ~Counter();
};
struct Person { std::string name; int age; std::vector<std::string> nicknames; Counter visits; };
struct Token { Token(); ~Token(); int id; };
struct Vault { std::shared_ptr<Token> token; std::unique_ptr<Counter> counter; };
struct Complaint { int code; };
struct Root { virtual ~Root(); virtual int depth() const; int tag; };
struct Left : virtual Root { Left(); int left; };
struct Right : virtual Root { Right(); int depth() const override; int right; };
struct Both : Left, Right { Both(); };
Counter bumped(Counter counter);
std::string introduce(const Person &person);
Person older(Person person);
void append(std::vector<int> &values, int value);
std::vector<int> evens(int count);
std::pair<int, std::string> numbered(std::pair<int, std::string> pair);
std::string_view tail(std::string_view text);
std::unique_ptr<Counter> fresh(int value);
int swallow(std::unique_ptr<Counter> counter, int factor);
int peek(const std::unique_ptr<Counter> &counter);
long hold(std::shared_ptr<Token> token);
std::shared_ptr<Token> held();
void complain(int kind);
int tag_of(const Root &root);
Right *as_right(Both *both);
std::string pick(int);
std::string pick(double);
std::string pick(bool);
std::string pick(const char *);
std::string pick(const Root &);
std::string pick(const Right &);
std::string pick(const std::vector<int> &);
std::string pick(const std::vector<std::string> &);
