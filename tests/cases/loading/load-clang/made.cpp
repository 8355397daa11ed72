#include "made.h"
float sum(Gap gap) { return gap.x + gap.n; }
Gap gap(float x) { Gap made; made.x = x; made.n = 2; return made; }
int widen(signed char small, unsigned short wide, bool flag) { return small + wide + flag; }

static int count;
Sensor::Sensor() { count++; }
Sensor::~Sensor() { count--; }
int read_and_delete(Sensor *sensor) { int value = sensor->read(); delete sensor; return value; }
int sensors() { return count; }
