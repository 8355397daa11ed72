%module shop
%{
#include "shop.h"
%}
%expose "shop.h"
%newobject "shop_*_new*";
%nonewobject shop_shelf_new_shared;
%destructor(shop_release) "Sh*";
%destructor(shop_release) Crate;
%param(out, out, owned) "shop_*";
%param(out, out) shop_crate_peek;
%raises("result < 0", "'failed'") "shop_*";
%raises("false") shop_check_quietly;
%param($1, length=$2) shop_sum;
