#include "lib.hpp"

#include <cstring>
#include <stdexcept>

Base::~Base() {}
int Base::kind() const { return 1; }
Derived::Derived(int kind) : kind_(kind) {}
int Derived::kind() const { return kind_; }

int narrow(signed char value) { return value; }
double widen(float value, bool twice) { return twice ? 2 * value : value; }
long many(long a, long b, long c, long d, long e, long f, long g, double h, long i) { return a + b + c + d + e + f + g * i + h; }
size_t measure(const char *text) { return text ? strlen(text) : 99; }
std::string join(const std::string &left, std::string right) { return left + right; }
size_t view(std::string_view text) { return text.size(); }
Pair swap(Pair pair) { return {int(pair.second), double(pair.first)}; }
Wide spread(long value) { return {{value, value, value, value, value}}; }
int kind_of(const Base *base) { return base ? base->kind() : 0; }
int sum(const std::vector<int> &values) { int total = 0; for (int value : values) total += value; return total; }
int refuse(int value) { if (value) throw std::range_error("refused"); return 0; }

const char *pick(signed char) { return "signed char"; }
const char *pick(unsigned short) { return "unsigned short"; }
const char *pick(long) { return "long"; }
const char *pick(float) { return "float"; }
const char *pick(bool) { return "bool"; }
const char *pick(char, int) { return "char"; }
const char *pick(const char *, int) { return "string"; }
const char *pick(Base *) { return "object"; }
const char *pick(const Base *) { return "const object"; }
const char *paint(Colour) { return "colour"; }
const char *paint(const std::vector<int> &) { return "list"; }
