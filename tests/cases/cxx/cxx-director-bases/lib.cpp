#include "lib.h"

Machine::Machine() {}
Machine::~Machine() {}
int Machine::run() { return step() + secret(); }
int Machine::step(int by) { return by; }
int Machine::step() { return 1; }
int Machine::secret() { return 0; }
Turbine::Turbine() {}

First::First() : padding(-1) {}
First::~First() {}
Second::Second() : id(1) {}
Second::~Second() {}
Second *Second::self() { return this; }
Both::Both() {}
Both *Both::self() { return this; }
Shared::Shared() {}
Shared *Shared::self() { return this; }
int id_through_second(Second &second) {
  Second *found = second.self();
  return found ? found->id : -1;
}
int id_through_both(Both &both) { return both.self()->id; }
