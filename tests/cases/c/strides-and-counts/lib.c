#include "case.h"
int sum(const Base *items, int count) { return count ? items->id + sum(items + 1, count - 1) : 0; }
