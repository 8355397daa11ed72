/* Pointers to one value. */

%define %pointer_functions(TYPE, NAME)
%intrinsic(new) TYPE *new_##NAME(void);
%intrinsic(duplicate) TYPE *copy_##NAME(TYPE value);
%intrinsic(delete) void delete_##NAME(TYPE *pointer);
%intrinsic(store) void NAME##_assign(TYPE *pointer, TYPE value);
%intrinsic(load) TYPE NAME##_value(TYPE *pointer);
%enddef

%define %pointer_class(TYPE, NAME)
%rhost_block_class(TYPE, NAME)
%extend NAME {
  %intrinsic(new) NAME();
  %intrinsic(store) void assign(TYPE value);
  %intrinsic(load) TYPE value();
}
%enddef

%define %pointer_cast(FROM, TO, NAME)
%intrinsic(cast) TO NAME(FROM pointer);
%enddef
