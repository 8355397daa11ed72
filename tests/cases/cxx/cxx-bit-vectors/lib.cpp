#include "lib.hpp"

#include <algorithm>

std::vector<bool> every_third(int count) {
  std::vector<bool> flags;
  for (int at = 0; at < count; at++) flags.push_back(at % 3 == 0);
  return flags;
}
int count_set(const std::vector<bool> &flags) { return std::count(flags.begin(), flags.end(), true); }
void flip_and_grow(std::vector<bool> &flags) {
  flags.flip();
  flags.push_back(true);
}
Sieve copy_of(Sieve sieve) { return sieve; }
