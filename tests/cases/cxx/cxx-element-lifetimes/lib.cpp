#include "lib.hpp"

void Atlas::forget(const std::string &name) { named.erase(name); }
void Atlas::shorten() { route.pop_back(), trail.pop_front(); }

int Pins::total() const {
  int sum = 0;
  for (auto &entry : named) sum += entry.second->x;
  for (Spot *spot : route) sum += spot->x;
  for (Spot *spot : chain) sum += spot->x;
  for (Spot *spot : seen) sum += spot->x;
  for (Spot *spot : queue.value_or(std::deque<Spot *>())) sum += spot->x;
  return sum;
}
