%module kit
%expose "kit.h"
%convert(boolean) Truth;
%convert(text) Letter;
%field(items, length=count) List;
%field(data, length=size) List;
%field(names, terminated) List;
%field(inner.at, bytes, length=n) List;
%field(fatal, unwinds) Errors;
%param(into, out, length=return, capacity=room) Source;
%param(names, terminated) Start;
%param(depth, inout) Start;
%param(values, length=count) Start;
%param(return, free=release) copy;
%param(return, owned, free=release) cell;
