#include "lib.hpp"
Index echo(Index index) { return index; }
void count(const std::set<std::string> &words, Counts &counts) {
  counts.erase("stale");
  for (auto &word : words) counts[word]++;
}
int sum(const Owners &owners) { int all = 0; for (auto &[key, spot] : owners) all += key * spot->x; return all; }
std::multimap<int, char> twice() { return {{1, 'a'}, {1, 'b'}}; }
std::filesystem::path sibling(const std::filesystem::path &file) { return file.parent_path() / "other"; }
std::vector<int> &Board::cells() { return cells_; }
const Counts &Board::frozen() const { return scores; }
