#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>

struct Spot { int x; };
struct alignas(32) Wide { int x; };

struct Atlas {
  std::map<std::string, Spot> named;
  std::list<Spot> route;
  std::deque<Spot> trail;
  std::unordered_map<char, Wide> wide;
  void forget(const std::string &name);
  void shorten();
};

struct Pins {
  std::map<std::string, Spot *> named;
  std::list<Spot *> route;
  std::forward_list<Spot *> chain;
  std::set<Spot *> seen;
  std::optional<std::deque<Spot *>> queue;
  int total() const;
};
