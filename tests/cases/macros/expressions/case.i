%module kit
%expose "kit.h"
%param(data, length=size) checksum;
%param(high, out) split;
%param(low, out) split;
%param(return, owned, free=UNMAKE) MAKE;
