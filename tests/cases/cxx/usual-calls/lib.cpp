#include "lib.h"

#include <cstdlib>
#include <cstring>
#include <stdexcept>

std::string shout(std::string text) { return text.append(20, '!'); }
std::string joined(std::string first, int count, std::string second) { return first + std::to_string(count) + second; }
void spell(int count, std::string &out) { out.append(count, 'x'); }
void extend(std::string &both) { both += both; }
int fail_with(std::string text) { throw std::runtime_error(text.append(20, '?')); }
const std::string &same(const std::string &text) { return text; }
const std::string *address_of(const std::string &text) { return &text; }
const int &larger(const int &a, const int &b) { return a > b ? a : b; }
const int *where(const int &value) { return &value; }
int greet(const char *name, const std::string &mark) { return std::strlen(name) * 10 + mark.size(); }
char *repeated(int count) {
  return count < 0 ? nullptr : static_cast<char *>(std::memset(new char[count + 1](), 'r', count));
}
char initial(const char *name) { return *name; }
float halved(float value) { return value / 2; }
bool negated(bool flag) { return !flag; }

Watcher::Watcher(const double &level) : seen(&level) {}
double Watcher::level() const { return *seen; }

int Slice::alive;
Slice::Slice(const char *text) : size(std::strlen(text)), copy(strdup(text)) { alive++; }
Slice::Slice(int size) : size(size), copy(nullptr) { alive++; }
Slice::~Slice() { alive--, std::free(copy); }
int measured(const Slice &slice, int extra) { return slice.size + extra; }
int weight_of(Slice slice) { return slice.size; }
int weight_of(double) { return -1; }
Peek peek(const Slice &slice) { return {slice.copy}; }

Base::~Base() {}
Other::~Other() {}
Left::Left() { weight = 3; }
Right::Right() { weight = 4, id = 7; }
double weighed(const Other *other) { return other->weight; }

Point::Point(double x) : x(x) {}
bool Point::operator==(const Point &other) const { return x == other.x; }
int Point::operator<(const Point &other) const { return x < other.x; }
Point Point::operator-() const { return Point(-x); }
const Line *fixed_line() {
  static const Line line{1, 2, 3, "fixed", nullptr};
  return &line;
}

int sort_of(char) { return 1; }
int sort_of(const char *) { return 2; }
int sort_of(double) { return 3; }

int Part::alive;
Part::Part() : value(5) { alive++; }
Part::~Part() { alive--, value = 0; }
Socket::Socket() : part(nullptr) {}
void Socket::plug(Part *given, const char *) { part = given ? given : part; }
void Socket::unplug() { part = nullptr; }
int Socket::value() const { return part->value; }
static Part *last;
Part *fresh_part() { return last = new Part; }
Part *last_part() { return last; }
