#include <algorithm>
#include <functional>
#include <string>
#include <vector>

struct Item { int weight; };
template <class F> int sum_to(int count, F term) { int sum = 0; for (int n = 1; n <= count; n++) sum += term(n); return sum; }
template <class T, class F> std::vector<T> sorted(std::vector<T> items, F less) { std::sort(items.begin(), items.end(), less); return items; }
template <class F> void visit(F &&visitor) { Item item{4}; visitor(item, std::string("name")); }
template <class F, class T> auto apply(F f, T value) { return f(value); }
template <class F> void twice(F f) { f(1); f(Item{}); }
template <class F> auto listed(F f) { return std::vector<decltype(f(1))>{f(1)}; }
