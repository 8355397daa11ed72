#include "lib.hpp"

bool is_as_compiled(const Options &made) {
  Options real;
  return made.most == real.most && made.level == real.level && made.verbose == real.verbose && made.mark == real.mark &&
         made.ratio == real.ratio && made.scale == real.scale && made.mode == real.mode && made.low == real.low &&
         made.high == real.high && made.steps[0][1] == 2 && made.steps[1][0] == 3 && made.steps[1][1] == 0 &&
         made.code == std::string(real.code) && made.number == real.number && made.name == real.name &&
         made.items.empty() && !made.extra && !made.next && made.inner.most == real.inner.most;
}
int held_size(const Holder &holder) { return holder.sized.size; }
int score(const Quiet &quiet) { return 10 * quiet.level + quiet.verbose; }
int next_number() { return 1; }
int join(int a, int b, int c) { return 100 * a + 10 * b + c; }
bool is_empty(std::variant<int, float> *choice) { return !choice; }
int apply(int (*function)(int) noexcept, int (*other)(int)) { return other(function(1)); }
Counter::Counter(int start) : count(start) {}
