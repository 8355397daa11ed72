%module m
%include <std_vector.i>
%inline %{
#include <memory>
#include <string>
#include <vector>
struct Part { static int alive; int id; Part(int id) : id(id) { alive++; } ~Part() { alive--; } };
int Part::alive;
struct Machine { std::unique_ptr<Part> part = std::make_unique<Part>(1); };
std::unique_ptr<Part> part(int id) { return std::make_unique<Part>(id); }
std::vector<std::unique_ptr<Part>> parts() { std::vector<std::unique_ptr<Part>> all; all.push_back(part(2)); return all; }
void deliver(void (*take)(std::unique_ptr<Part>)) { take(part(3)); }
struct Node : std::enable_shared_from_this<Node> { Part part{5}; long uses() { return shared_from_this().use_count(); } };
struct Row { int operator[](int at) const { return 2 * at; } };
int count_set(const std::vector<bool> &flags) { int count = 0; for (bool flag : flags) count += flag; return count; }
int size_of(const char *text) { return strlen(text); }
int size_of(const std::string &text) { return text.size(); }
const char *kind(const std::vector<int> &) { return "integers"; }
const char *kind(const std::vector<double> &) { return "floats"; }
%}
%template(Flags) std::vector<bool>;
