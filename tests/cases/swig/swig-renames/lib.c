#include "lib.h"
int free_value = 1, fixed_value = 2, spared_value = 3;
int wx_open(void) { return 1; }
int GetDepth(void) { return 2; }
int plain_name(void) { return 3; }
int private_one(void) { return 4; }
int late(void) { return 5; }
int function(void) { return 6; }
