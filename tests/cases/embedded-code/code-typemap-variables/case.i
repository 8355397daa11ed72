%module m
%typemap(in, numinputs=0) short grid[2][3] (short cells[$1_dim0][$1_dim1]) {
  memset(cells, 0, sizeof cells);
  cells[1][2] = $1_size;
  $1 = cells;
}
%typemap(argout) short grid[2][3] {
  lua_pushstring(L, "$symname $argnum $1_name $1_basetype $1_dim0 $1_dim1"); SWIG_arg++;
}
%typemap(in) count_t *cell ($*1_ltype temp, int _global_seen = 40) {
  temp = ($*1_ltype)lua_tointeger(L, $input) + _global_seen;
  $1 = &temp;
}
%typemap(argout) count_t *cell {
  lua_pushinteger(L, temp$argnum);
  lua_pushstring(L, "$1_type|$*1_type|$&1_type|$1_mangle");
  SWIG_arg += 2;
}
%typemap(in) (const char *text, int size) { size_t size; $1 = ($1_ltype)lua_tolstring(L, $input, &size); $2 = ($2_ltype)size; }
%typemap(in) int doubled { $1 = 2 * (int)lua_tointeger(L, $input); }
%typemap(in) int copied = int doubled;
%apply int doubled { int applied };
%typemap(in) int nested { $typemap(in, int doubled) $1 += 1; }
%typemap(out) struct Point * { if ($1) { $typemap(out, void *) } else { lua_pushstring(L, "none"); SWIG_arg++; } }
%typemap(out) void silent { lua_pushstring(L, "spoke"); SWIG_arg++; }
%inline %{
typedef unsigned count_t;
struct Point { int x; };
int corner(int lead, short grid[2][3]) { return lead + grid[1][2]; }
void bump(count_t *cell) { ++*cell; }
int measure(int before, const char *text, int size, int after) { return before + 10 * size + text[size - 1] + after; }
int three(int copied, int applied, int nested) { return 10000 * copied + 100 * applied + nested; }
struct Point *find(int wanted) { static struct Point point; return wanted ? &point : 0; }
void silent(void) {}
%}
%typemap(in) int doubled;
%clear int applied;
%inline %{
int plain(int doubled, int applied) { return doubled + applied; }
%}
