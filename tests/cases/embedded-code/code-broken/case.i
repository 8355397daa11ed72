%module m
%typemap(in) int typo {
  $1 = lua_tointeger(L, $input);
  no_such_variable++;
}
%typemap(in) int endless { $typemap(in, int endless) }
%inline %{
typedef struct { int x; } Box;
int nowhere(void);
int fine(void) { return 1; }
int needs_nowhere(void) { return nowhere(); }
int with_typo(int typo) { return typo; }
int looping(int endless) { return endless; }
%}
%extend Box {
  int good() { return $self->x; }
  int bad() {
    return $self->y;
  }
}
