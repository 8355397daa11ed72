#include "lib.hpp"

Fault::Fault(const char *text) : runtime_error(text) {}

int corner(const std::vector<std::vector<int>> &grid) { return grid.back().back(); }
std::vector<std::vector<std::vector<long>>> cube() { return {{{1, 2}, {3}}, {}}; }
std::vector<std::pair<std::string, int>> entries() { return {{"a", 1}, {"a key that is too long to be local", 2}}; }
std::vector<std::pair<int, std::vector<std::vector<char>>>> buried() { return {{1, {{'x'}}}}; }
std::vector<std::shared_ptr<Spot>> shared() { return {std::make_shared<Spot>(Spot{4}), nullptr}; }
std::vector<std::unique_ptr<Spot>> unique() {
  std::vector<std::unique_ptr<Spot>> spots;
  spots.emplace_back(new Spot{5});
  return spots;
}
std::vector<std::array<float, 3>> triples() { return {{1, 2, 3}, {4, 5, 6}}; }
std::vector<std::complex<double>> roots() { return {{0, 1}, {0, -1}}; }
int last_content(const std::vector<Box<int>> &boxes) { return boxes.empty() ? -1 : boxes.back().content; }
int last_cell(const Sheet &sheet) { return sheet.rows.back().back(); }
int offer(int (*take)(const std::vector<std::vector<unsigned>> &)) { return take({{7, 8}}); }
