#include "lib.hpp"

Bits::Bits(int x) : x(x) {}
Bits Bits::operator*(int factor) const { return x * factor; }
Bits Bits::operator&(const Bits &other) const { return x & other.x; }
Bits Bits::operator|(const Bits &other) const { return x | other.x; }
Bits Bits::operator~() const { return ~x; }
Bits Bits::operator<<(int count) const { return x << count; }
bool Bits::operator[](int index) const { return x >> index & 1; }
Bits operator^(Bits a, Bits b) { return a.x ^ b.x; }
Bits operator>>(Bits a, int count) { return a.x >> count; }
Bits operator+(Bits a, Bits b) { return a.x + b.x; }
Bits operator*(int factor, const Bits &bits) { return 100 * factor + bits.x; }
Bits operator*(const Bits &a, const Bits &b) { return a.x * b.x; }
Bits operator-(int from, Bits bits) { return from - bits.x; }
std::string operator+(const std::string &label, const Bits &bits) { return label + std::to_string(bits.x); }
bool operator==(Bits a, Bits b) { return a.x == b.x; }
bool operator<(Bits a, Bits b) { return a.x < b.x; }

Wide::Wide(int x) : Bits(x) {}
int Wide::operator+(const char *text) const { return *text; }
int operator*(const char *text, const Wide &wide) { return *text + wide.x; }

int &Row::operator[](int index) { return cells[index]; }
const int &Row::operator[](int index) const { return cells[index]; }

int Rank::operator==(const Rank &other) const { return n == other.n; }
signed char Rank::operator<(const Rank &other) const { return n < other.n; }
Bits Rank::operator<=(const Rank &other) const { return n <= other.n; }
int &Settings::operator[](const std::string &) { return ++added; }
int Settings::operator[](const char *key) const { return *key; }
const Link *Link::next() const { return this; }

int Table::operator[](int) const { return 1; }
int Table::__getitem(int) const { return 2; }
