#include "lids.h"
#define POTS 3
enum Stage { begin, end };
