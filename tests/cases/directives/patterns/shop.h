#include <stddef.h>
typedef struct Shelf Shelf;
typedef struct Crate Crate;
typedef struct { int count; } Tally;
Shelf *shop_shelf_new(void);
Shelf *shop_shelf_new_shared(void);
const char *shop_name_new(void);
Shelf *shop_first_shelf(void);
int shop_crate_open(Crate **out);
int shop_crate_peek(Crate **out);
int shop_count(Tally *out);
int shop_check(int code);
int shop_check_quietly(int code);
void shop_release(void *object);
int shop_live(void);
#define shop_sum shop_sum_v2
int shop_sum_v2(const int *, size_t);
