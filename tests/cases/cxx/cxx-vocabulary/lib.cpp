#include "lib.hpp"
#include <cmath>
#include <iostream>
#include <numeric>

static int leases;
Lease::Lease(int id) : id_(id) { leases++; }
Lease::Lease(Lease &&other) : id_(other.id_) { leases++; }
Lease::~Lease() { leases--; }
int Lease::id() const { return id_; }
int Lease::live() { return leases; }

Cell echo(Cell cell) { return cell; }
int which(const Cell &cell) { return cell.index(); }
std::variant<float, double> halve(std::variant<float, double> number) { return float(std::get<double>(number) / 2); }

std::optional<std::string> shout(std::optional<std::string> text) { return text ? *text + "!" : text; }
std::optional<double> root(const std::optional<double> &square) { return square ? std::sqrt(*square) : square; }
std::optional<Tag> find(bool exists) { return exists ? std::optional(Tag{"a label too long to be local", 3}) : std::nullopt; }
std::optional<Lease> lease(int id) { return id ? std::optional(Lease(id)) : std::nullopt; }
std::tuple<Lease, int> lease_with_count(int id) { return {Lease(id), 1}; }
std::optional<std::unique_ptr<Lease>> boxed(int id) { return std::make_unique<Lease>(id); }
int unbox(std::optional<std::unique_ptr<Lease>> lease) { return lease ? (*lease)->id() : -1; }
std::vector<std::optional<std::tuple<int, std::string>>> rows(std::vector<std::tuple<int, std::string>> given) {
  return {given.begin(), given.end()};
}
std::tuple<char, std::optional<int>, std::string> swap_ends(std::tuple<std::string, std::optional<int>, char> given) {
  return {std::get<2>(given), std::get<1>(given), std::get<0>(given)};
}

std::chrono::duration<double> doubled(std::chrono::milliseconds wait) { return 2 * wait; }
const char *pick(std::chrono::seconds) { return "duration"; }
const char *pick(double) { return "double"; }
std::wstring widen(std::u16string text) { return std::to_wstring(text.size()) + L"\u00e9\U0001F600"; }
std::u16string narrow(std::wstring_view text) { return text.size() == 2 ? u"\U0001F600 and more than fits" : u""; }
const char16_t *rest(const char16_t *text) { static std::u16string kept; return (kept = text + 1).c_str(); }
int sum(std::initializer_list<int> terms) { return std::accumulate(terms.begin(), terms.end(), 0); }

int run(const Job &job) { return job.step(job.limit.count() + job.name.value_or("").size() + job.title.size()); }

std::function<std::string(std::string, const Tag &)> labeller(std::string prefix) {
  return [=](std::string gap, const Tag &tag) { return prefix + gap + tag.label; };
}
std::function<void()> nothing() { return nullptr; }
std::string visit(const std::function<std::optional<std::string>(Cell, Tag, std::unique_ptr<Lease>)> &visitor) {
  return visitor(Cell(2.5), Tag{"kept", 1}, std::make_unique<Lease>(8)).value_or("none");
}
int compose(std::function<int(std::function<int(int)>)> outer) { return outer([](int n) { return n + 1; }); }
static std::function<int()> remembered;
void remember(std::function<int()> source) { remembered = source; }
int recall() { return remembered(); }

bool fetch(std::string &into) { into = "a text too long to be local"; return true; }
bool append(std::string *text) { *text += "!"; return true; }
bool open(int id, std::unique_ptr<Lease> *lease) { if (id) *lease = std::make_unique<Lease>(id); return id; }
void guess(std::optional<int> &answer) { answer = answer.value_or(41) + 1; }

int total(std::istream &in) { int all = 0, n; while (in >> n) all += n; return all; }
void report(std::ostream &out) { out << "fine"; }
std::ostream &operator<<(std::ostream &out, const Tag &tag) { return out << tag.label << '/' << tag.weight; }
