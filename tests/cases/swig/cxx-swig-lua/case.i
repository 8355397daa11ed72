%module m
%include <typemaps.i>
%include <carrays.i>
%include <cpointer.i>
%include <std_string.i>
%inline %{ struct Point { int x; }; %}
%array_class(double, Doubles);
%array_functions(Point, points);
%pointer_functions(int, cell);
%apply (double *INOUT, int) { (double *values, int count) };
%apply int INPUT[ANY] { int triple[3] };
%apply (SWIGTYPE **INPUT, int) { (Point **list, int count) };
%native(pack) int pack(lua_State *L);
%{
static int seven = 7;
static int pack(lua_State *L) { lua_pushlightuserdata(L, &seven); return 1; }
%}
%inline %{
#define GREETING "hello"
#define LETTER 'c'
enum Day { SUNDAY, MONDAY = SUNDAY + 4 };
char name[8] = "abc";
char *motto;
int grid[2][2] = {{1, 2}, {3, 4}};
Point corners[2] = {{1}, {2}};
const int FIXED = 3;
struct Board { Point cells[2]; int marks[3]; char *title; };
int unpack(void *pointer) { return *(int *)pointer; }
void negate(double *values, int count) { while (count--) values[count] = -values[count]; }
int sum(int triple[3]) { return triple[0] + triple[1] + triple[2]; }
int sum_x(Point **list, int count) { int total = 0; while (count--) total += list[count]->x; return total; }
double first(double *values) { return values[0]; }
void swap(int *INOUT, int *OUTPUT) { *OUTPUT = *INOUT; *INOUT = 0; }
int corner(int table[2][2]) { return table[1][1]; }
int x_of(Point *point) { return point ? point->x : -1; }
int add(int a, int b) { return a + b; }
int (*operation)(int, int) = add;
int apply(int (*function)(int, int)) { return function(2, 3); }
%}
%luacode {
function m.twice(value) return m.add(value, value) end
}
