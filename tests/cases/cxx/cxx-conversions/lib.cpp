#include "lib.hpp"
#include <cstring>
#include <numeric>
#include <stdexcept>

Slice::Slice(const char *text) : start(text), length(strlen(text)) {}
Slice::Slice(const std::string &text) : start(text.data()), length(text.size()) {}
std::string Slice::copy() const { return {start, length}; }
static int texts;
Text::Text(const char *chars) : chars(chars) { texts++; }
Text::~Text() { texts--; chars.assign(chars.size(), '?'); }
int Text::live() { return texts; }
Token::Token(int id) : id(id) { if (id < 0) throw std::domain_error("negative"); }
Token::Token(Token &&other) : id(other.id) {}
Amount::Amount() : cents(0) {}
Amount::Amount(int cents, int scale) : cents(cents * scale) {}
Amount::Amount(std::initializer_list<int> parts) : cents(std::accumulate(parts.begin(), parts.end(), 0)) {}
Amount::operator long() const { return cents; }
Amount::operator std::string() const { return std::to_string(cents) + "c"; }
Amount::operator bool() const { return cents; }
Wrapped::Wrapped(const Text &) {}
Ping::Ping(const Pong &) {}
Pong::Pong(const Ping &) {}

std::string join(const std::vector<Slice> &parts, Slice glue) {
  std::string all;
  for (auto &part : parts) all += part.copy() + glue.copy();
  return all;
}
Slice view(const Text &text) { return text.chars; }
const Text &same(const Text &text) { return text; }
int take(Token token) { return token.id; }
long cents(const Amount &amount) { return amount; }
long or_zero(std::optional<Amount> amount) { return amount ? long(*amount) : 0; }
void change(Amount &) {}
void wrap(Wrapped) {}
void ping(const Ping &) {}
double half(double number) { return number / 2; }
int length(const std::string &text) { return text.size(); }
bool negate(bool truth) { return !truth; }
const char *kind(const Amount &) { return "amount"; }
const char *kind(double) { return "double"; }
const char *kinds(const std::vector<Slice> &) { return "slices"; }
const char *kinds(const std::vector<std::string> &) { return "strings"; }

Label::Label() : length(-1) {}
Label::Label(const Text &text, int times) : length(text.chars.size() * times) {}
int Label::width() const { return length; }
int width(const Label &label) { return label.width(); }
