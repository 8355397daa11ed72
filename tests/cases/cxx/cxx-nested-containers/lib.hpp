#include <array>
#include <complex>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

struct Spot { int x; };
template <class T> struct Box { T content; };
struct Sheet { std::vector<std::vector<short>> rows; };
struct Fault : std::runtime_error { Fault(const char *text); };

int corner(const std::vector<std::vector<int>> &grid);
std::vector<std::vector<std::vector<long>>> cube();
std::vector<std::pair<std::string, int>> entries();
std::vector<std::pair<int, std::vector<std::vector<char>>>> buried();
std::vector<std::shared_ptr<Spot>> shared();
std::vector<std::unique_ptr<Spot>> unique();
std::vector<std::array<float, 3>> triples();
std::vector<std::complex<double>> roots();
int last_content(const std::vector<Box<int>> &boxes);
int last_cell(const Sheet &sheet);
int offer(int (*take)(const std::vector<std::vector<unsigned>> &));
