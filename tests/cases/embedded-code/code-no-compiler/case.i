%module m
%typemap(in) int odd { $1 = 1; }
%{ int exported(int value); int with_typemap(int odd); %}
int exported(int value);
int with_typemap(int odd);
%inline %{
typedef struct { int x; } Box;
enum { LIMIT = 4 };
int in_both(void) { return 2; }
int only_here(void) { return 3; }
%}
%extend Box { int twice() { return 2 * $self->x; } }
