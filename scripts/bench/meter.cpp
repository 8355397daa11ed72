#include "meter.hpp"

Meter::Meter() : reading(0) {}
Meter::~Meter() {}
int Meter::advance(int by) { return reading += by; }
int Meter::step(int by) { return reading += by; }
