#include <deque>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

struct Spot { int x, y; };
using Index = std::map<std::string, std::vector<std::optional<int>>>;
using Counts = std::map<std::string, int>;
using Owners = std::map<int, std::unique_ptr<Spot>>;

Index echo(Index index);
void count(const std::set<std::string> &words, Counts &counts);
int sum(const Owners &owners);
std::multimap<int, char> twice();
std::filesystem::path sibling(const std::filesystem::path &file);

struct Board {
  Counts scores;
  std::deque<Spot> trail;
  std::vector<int> &cells();
  const Counts &frozen() const;
 private:
  std::vector<int> cells_;
};
