/* Typed malloc, calloc, realloc and free. NAME is needed when TYPE is not one word. */

%define %malloc(TYPE, NAME...)
#if #NAME != ""
%intrinsic(allocate) TYPE *malloc_##NAME(size_t bytes = sizeof(TYPE));
#else
%intrinsic(allocate) TYPE *malloc_##TYPE(size_t bytes = sizeof(TYPE));
#endif
%enddef

%define %calloc(TYPE, NAME...)
#if #NAME != ""
%intrinsic(allocate) TYPE *calloc_##NAME(size_t count = 1, size_t size = 0);
#else
%intrinsic(allocate) TYPE *calloc_##TYPE(size_t count = 1, size_t size = 0);
#endif
%enddef

%define %realloc(TYPE, NAME...)
#if #NAME != ""
%intrinsic(reallocate) TYPE *realloc_##NAME(TYPE *block, size_t count);
#else
%intrinsic(reallocate) TYPE *realloc_##TYPE(TYPE *block, size_t count);
#endif
%enddef

%define %free(TYPE, NAME...)
#if #NAME != ""
%intrinsic(delete) void free_##NAME(TYPE *block);
#else
%intrinsic(delete) void free_##TYPE(TYPE *block);
#endif
%enddef

%define %sizeof(TYPE, NAME...)
#if #NAME != ""
%constant size_t sizeof_##NAME = sizeof(TYPE);
#else
%constant size_t sizeof_##TYPE = sizeof(TYPE);
#endif
%enddef

%define %allocators(TYPE, NAME...)
%malloc(TYPE, NAME)
%calloc(TYPE, NAME)
%realloc(TYPE, NAME)
%free(TYPE, NAME)
%sizeof(TYPE, NAME)
%enddef
