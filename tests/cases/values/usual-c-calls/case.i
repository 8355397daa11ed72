%module usual
%param(data, length=size) sum_bytes;
%param(both, inout) twice;
%param(out, out) twice;
%raises("result ~= 0", "'code ' .. result") status;
%raises("result < 0", "'negative'") count;
%raises("result == 7", "'seven'") count;
%newobject pool_new;
%destructor(pool_free) Pool;
%param(return, needs=pool) pool_item;
%expose "lib.h"
