%module m
%typemap(in) Node *required {
  if (!SWIG_isptrtype(L, $input)) SWIG_fail_arg("$symname", $argnum, "$1_type");
  if (!SWIG_IsOK(SWIG_ConvertPtr(L, $input, (void **)&$1, $1_descriptor, 0)) || !$1) SWIG_fail_ptr("$symname", $argnum, $descriptor);
}
%typemap(in) Node *taken {
  if (!SWIG_IsOK(SWIG_ConvertPtr(L, $input, (void **)&$1, $descriptor(Node *), SWIG_POINTER_DISOWN))) SWIG_fail_ptr("$symname", $argnum, $descriptor);
}
%typemap(in, numinputs=0) Node **made (Node *temp = 0) "$1 = &temp;"
%typemap(argout) Node **made { SWIG_NewPointerObj(L, *$1, $*1_descriptor, 1); SWIG_arg++; }
%typemap(in) Node copy (Node *source) {
  if (!SWIG_IsOK(SWIG_ConvertPtr(L, $input, (void **)&source, $&1_descriptor, 0))) SWIG_fail_ptr("$symname", $argnum, $&descriptor);
  $1 = *source;
  $1.value++;
}
%typemap(out) Node as_table { lua_newtable(L); lua_pushinteger(L, $1.value); lua_setfield(L, -2, "value"); SWIG_arg++; }
%inline %{
typedef struct Node { int value; } Node;
typedef struct Other { int value; } Other;
int freed;
int value_of(Node *required) { return required->value; }
void make(int value, Node **made) { *made = malloc(sizeof **made); (*made)->value = value; }
void keep(Node *taken) { static Node *kept; free(kept); kept = taken; }
Node as_table(Node copy) { return copy; }
%}
%extend Node { ~Node() { freed++; free($self); } }
