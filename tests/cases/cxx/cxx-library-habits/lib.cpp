#include "lib.hpp"

Term::Term(const Symbol &symbol) : value(symbol.value) {}
int operator+(const Term &a, const Term &b) { return a.value + b.value; }

Counted::Counted() {}
Counted::~Counted() {}
void Counted::hold() { references++; }
void Counted::drop() { if (--references == 0) delete this; }

Match<std::string::const_iterator> match(const std::locale &) { return {}; }

void pad(std::vector<unsigned char, Wiping<unsigned char>> &bytes) { bytes.resize(3, 9); }

Count::Count(long) {}
int days(Special) { return -1; }
int days(Count) { return 1; }
