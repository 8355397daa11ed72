#include <compare>
#include <map>
#include <span>
#include <string>
#include <vector>

struct Mark { int n; };

/* Its iterator leads to an object inside itself. */
struct Marks {
  struct iterator {
    Mark current;
    const Mark &operator*() const { return current; }
    void operator++() { current.n++; }
    bool operator==(const iterator &other) const { return current.n == other.current.n; }
  };
  iterator begin() const { return {{1}}; }
  iterator end() const { return {{4}}; }
};

class Ledger {
  std::map<std::string, Mark> marks;
 public:
  typedef Mark mapped_type;
  auto begin() { return marks.begin(); }
  auto end() { return marks.end(); }
  Mark &operator[](const std::string &name) { return marks[name]; }
  size_t size() const { return marks.size(); }
};

struct Row {
  int &operator[](size_t at) { return cells[at]; }
  size_t size() const { return 2; }
  const int *begin() const { return cells; }
  const int *end() const { return cells + 2; }
 private:
  int cells[2] = {};
};

struct Shelf {
  std::vector<Mark> marks{{7}};
  std::vector<Mark>::iterator from(int at) { return marks.begin() + at; }
};
struct Bag : std::vector<int> {};
struct Transaction { void begin(); void end(); int id; };
struct Grade { int n; std::strong_ordering operator<=>(const Grade &other) const { return other.n <=> n; } };

inline std::span<int> doubled(std::span<int> all) { for (int &one : all) one *= 2; return all; }
