#include "lib.hpp"

namespace depot {
short stock = -3;
Crate::Crate(int weight) : note(40, 'x'), weight(weight) {}
Crate::~Crate() {}
int Crate::first() { return 1; }
int Crate::second() { return 2; }
int Crate::scaled(int factor) { return weight * factor; }
Crate *sample() {
  static Crate crate(1);
  return &crate;
}
int code_of(Label *label) { return label->code; }
}

yard::Gate::Gate() : bolts{}, height(6) {}
int kept_of(Actual *actual) { return actual->kept; }
