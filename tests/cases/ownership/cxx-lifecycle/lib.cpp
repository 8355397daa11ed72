#include "lib.h"
#include <stdexcept>
int Counter::alive;
Counter::Counter() : Counter(0) {}
Counter::Counter(int value) : value(value) { if (value < 0) throw std::invalid_argument("negative"); alive++; }
Counter::Counter(const Counter &other) : Counter(other.value) {}
Counter &Counter::operator=(const Counter &other) { value = other.value; return *this; }
Counter::~Counter() { alive--; }
Token::Token() : id(4) { Counter::alive++; }
Token::~Token() { Counter::alive--; }
Root::~Root() {}
int Root::depth() const { return 0; }
Left::Left() : left(1) {}
Right::Right() : right(2) {}
int Right::depth() const { return right; }
Both::Both() { tag = 3; }
Counter bumped(Counter counter) { counter.value++; return counter; }
std::string introduce(const Person &person) {
  std::string text = person.name;
  for (auto &nickname : person.nicknames) text += "/" + nickname;
  return text;
}
Person older(Person person) { person.age++; return person; }
void append(std::vector<int> &values, int value) { values.push_back(value); }
std::vector<int> evens(int count) { std::vector<int> all; while (count--) all.push_back(2 * all.size()); return all; }
std::pair<int, std::string> numbered(std::pair<int, std::string> pair) { return {pair.first + 1, pair.second + "!"}; }
std::string_view tail(std::string_view text) { return text.substr(1); }
std::unique_ptr<Counter> fresh(int value) { return value ? std::make_unique<Counter>(value) : nullptr; }
int swallow(std::unique_ptr<Counter> counter, int factor) { return counter ? counter->value * factor : -1; }
int peek(const std::unique_ptr<Counter> &counter) { return counter->value; }
static std::shared_ptr<Token> kept;
long hold(std::shared_ptr<Token> token) { kept = std::move(token); return kept.use_count(); }
std::shared_ptr<Token> held() { return kept; }
struct Loud : Complaint { Loud() : Complaint{8} {} };
void complain(int kind) {
  if (kind == 0) throw Loud();
  if (kind == 1) throw 5;
  if (kind == 2) throw "plain text";
  throw 2.5f;
}
int tag_of(const Root &root) { return root.tag; }
Right *as_right(Both *both) { return both; }
std::string pick(int) { return "int"; }
std::string pick(double) { return "double"; }
std::string pick(bool) { return "bool"; }
std::string pick(const char *) { return "text"; }
std::string pick(const Root &) { return "root"; }
std::string pick(const Right &) { return "right"; }
std::string pick(const std::vector<int> &) { return "numbers"; }
std::string pick(const std::vector<std::string> &) { return "words"; }
