#include <iosfwd>
#include <string>

struct Bits {
  int x;
  Bits(int x);
  Bits operator*(int factor) const;
  Bits operator&(const Bits &other) const;
  Bits operator|(const Bits &other) const;
  Bits operator~() const;
  Bits operator<<(int count) const;
  Bits *operator&();
  bool operator[](int index) const;
  friend Bits operator^(Bits a, Bits b);
  friend Bits operator>>(Bits a, int count);
};
Bits operator^(Bits a, Bits b);
Bits operator+(Bits a, Bits b);
Bits operator*(int factor, const Bits &bits);
Bits operator*(const Bits &a, const Bits &b);
Bits operator-(int from, Bits bits);
std::string operator+(const std::string &label, const Bits &bits);
bool operator==(Bits a, Bits b);
bool operator<(Bits a, Bits b);

/* Neither its own operator nor a free one hides those that C++ would still find. */
struct Wide : Bits { Wide(int x); int operator+(const char *text) const; };
int operator*(const char *text, const Wide &wide);

struct Row {
  int cells[3];
  int &operator[](int index);
  const int &operator[](int index) const;
  void operator>>(std::ostream &out) const;
};
std::ostream &operator<<(std::ostream &out, const Row &row);
bool operator==(int number, const Row &row);

struct Rank {
  int n;
  int operator==(const Rank &other) const;
  signed char operator<(const Rank &other) const;
  Bits operator<=(const Rank &other) const;
};
struct Settings { int added; int &operator[](const std::string &key); int operator[](const char *key) const; };
struct Link { int id; const Link *next() const; Link *next() { return this; } };

struct Table { int operator[](int index) const; int __getitem(int index) const; };
