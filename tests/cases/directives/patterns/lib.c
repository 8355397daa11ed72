#include "shop.h"
#include <stdlib.h>
static int live;
static char fixed[2];
static void *make(void) { live++; return malloc(1); }
Shelf *shop_shelf_new(void) { return make(); }
Shelf *shop_shelf_new_shared(void) { return (Shelf *)fixed; }
const char *shop_name_new(void) { return "tea"; }
Shelf *shop_first_shelf(void) { return (Shelf *)fixed; }
int shop_crate_open(Crate **out) { *out = make(); return 0; }
int shop_crate_peek(Crate **out) { *out = (Crate *)(fixed + 1); return 0; }
int shop_count(Tally *out) { out->count = 4; return 0; }
int shop_check(int code) { return code; }
int shop_check_quietly(int code) { return code; }
void shop_release(void *object) { live--; free(object); }
int shop_live(void) { return live; }
int shop_sum_v2(const int *values, size_t count) { return count ? values[0] + shop_sum_v2(values + 1, count - 1) : 0; }
