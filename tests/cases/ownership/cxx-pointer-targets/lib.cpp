#include "lib.hpp"

void Dial::turn() { level++; }
std::shared_ptr<Dial> dial() {
  static auto only = std::make_shared<Dial>();
  return only;
}
std::shared_ptr<const Dial> sealed_dial() { return dial(); }
std::unique_ptr<const Dial> sealed_copy() { return std::make_unique<Dial>(*dial()); }
int read_shared(std::shared_ptr<const Dial> dial) { return dial->level; }
int read_unique(std::unique_ptr<const Dial> dial) { return dial->level; }
void turn_shared(const std::shared_ptr<Dial> &dial) { dial->turn(); }
std::unique_ptr<int> boxed(int number) { return std::make_unique<int>(number); }
int unboxed(std::unique_ptr<int> number) { return *number; }
Gauge gauge() { return {std::make_unique<double>(1.5)}; }
