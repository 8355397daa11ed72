/* A C library that reads like a Lua one, with no C code in its interface. */
%module matrix
%rename("%(strip:[matrix_])s", %$isfunction) "";
%immutable;
%ignore Matrix::cells;
%nodefaultctor Matrix;

%destructor(matrix_free) Matrix;
%newobject matrix_new;
%newobject matrix_multiply;
%param(values, length=count) matrix_new;
%param(change, scoped) matrix_map;
%param(return, length=count) matrix_row;
%raises("result == nil", "'the shapes do not fit'") matrix_new;
%raises("result == nil", "'the shapes do not fit'") matrix_multiply;

%include "matrix.h"
