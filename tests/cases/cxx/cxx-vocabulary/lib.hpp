#include <chrono>
#include <functional>
#include <initializer_list>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

struct Tag { std::string label; int weight; };
class Lease {
 public:
  explicit Lease(int id);
  Lease(Lease &&);
  ~Lease();
  int id() const;
  static int live();
 private:
  int id_;
};

using Cell = std::variant<std::monostate, bool, long, double, std::string, Tag, std::vector<int>>;
Cell echo(Cell cell);
int which(const Cell &cell);
std::variant<float, double> halve(std::variant<float, double> number);

std::optional<std::string> shout(std::optional<std::string> text);
std::optional<double> root(const std::optional<double> &square = {});
std::optional<Tag> find(bool exists);
std::optional<Lease> lease(int id);
std::tuple<Lease, int> lease_with_count(int id);
std::optional<std::unique_ptr<Lease>> boxed(int id);
int unbox(std::optional<std::unique_ptr<Lease>> lease);
std::vector<std::optional<std::tuple<int, std::string>>> rows(std::vector<std::tuple<int, std::string>> given);
std::tuple<char, std::optional<int>, std::string> swap_ends(std::tuple<std::string, std::optional<int>, char> given);

std::chrono::duration<double> doubled(std::chrono::milliseconds wait);
const char *pick(std::chrono::seconds);
const char *pick(double);
std::wstring widen(std::u16string text);
std::u16string narrow(std::wstring_view text);
const char16_t *rest(const char16_t *text);
int sum(std::initializer_list<int> terms);

struct Job {
  std::optional<std::string> name;
  std::variant<int, std::string> key;
  std::function<int(int)> step;
  std::chrono::seconds limit;
  std::wstring title;
};
int run(const Job &job);

std::function<std::string(std::string, const Tag &)> labeller(std::string prefix);
std::function<void()> nothing();
std::string visit(const std::function<std::optional<std::string>(Cell, Tag, std::unique_ptr<Lease>)> &visitor);
int compose(std::function<int(std::function<int(int)>)> outer);
void remember(std::function<int()> source);
int recall();

bool fetch(std::string &into);
bool append(std::string *text);
bool open(int id, std::unique_ptr<Lease> *lease);
void guess(std::optional<int> &answer);

int total(std::istream &in);
void report(std::ostream &out);
std::ostream &operator<<(std::ostream &out, const Tag &tag);
