/* C arrays, indexed from 0. */

%rename(__getitem) *::getitem;
%rename(__setitem) *::setitem;

%define %array_functions(TYPE, NAME)
%intrinsic(new) TYPE *new_##NAME(size_t count);
%intrinsic(delete) void delete_##NAME(TYPE *array);
%intrinsic(load) TYPE NAME##_getitem(TYPE *array, ptrdiff_t index);
%intrinsic(store) void NAME##_setitem(TYPE *array, ptrdiff_t index, TYPE value);
%enddef

%define %array_class(TYPE, NAME)
%rhost_block_class(TYPE, NAME)
%extend NAME {
  %intrinsic(new) NAME(size_t count);
  %intrinsic(load) TYPE getitem(ptrdiff_t index);
  %intrinsic(store) void setitem(ptrdiff_t index, TYPE value);
}
%enddef
