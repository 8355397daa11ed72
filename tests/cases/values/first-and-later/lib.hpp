#include <string>
#include <string_view>
#include <vector>

enum Colour { RED, GREEN };
struct Pair { int first; double second; };
struct Wide { long values[5]; };
struct Base { virtual ~Base(); virtual int kind() const; };
struct Other { long padding; };
struct Derived : Other, Base { Derived(int kind = 7); int kind() const override; int kind_; };

int narrow(signed char value);
double widen(float value, bool twice = true);
long many(long a, long b, long c, long d, long e, long f, long g, double h, long i);
size_t measure(const char *text);
std::string join(const std::string &left, std::string right);
size_t view(std::string_view text);
Pair swap(Pair pair);
Wide spread(long value);
int kind_of(const Base *base);
int sum(const std::vector<int> &values);
int refuse(int value);

const char *pick(signed char);
const char *pick(unsigned short);
const char *pick(long);
const char *pick(float);
const char *pick(bool);
const char *pick(char, int);
const char *pick(const char *, int);
const char *pick(Base *);
const char *pick(const Base *);
const char *paint(Colour);
const char *paint(const std::vector<int> &);
