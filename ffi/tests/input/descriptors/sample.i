/* The source of the descriptor fixtures. It uses as much of the model as a short file can. */
%module(package="samples", docstring="A sample.") sample
%include <typemaps.i>
%include <carrays.i>
%include <std_string.i>
%include <std_vector.i>

#define ANSWER 42
#define RATIO 0.5
#define GREETING "hello"

enum Wood { OAK, ASH = 5 };
struct Point { int x; double y; unsigned flags : 3; char tag[4]; };
union Number { long whole; float real; };
typedef int (*Compare)(const void *, const void *);
extern int counter;

/** Adds two numbers. */
int add(int a, int b = 2);
void halve(int whole, int *OUTPUT);
int format(const char *text, ...);
void sort(Compare compare);

%param(values, length=count) sum;
%raises("result < 0", "'negative'") sum;
double sum(const double *values, int count);

struct Handle;
%newobject open_handle;
%destructor(close_handle) Handle;
Handle *open_handle(const std::string &name);
void close_handle(Handle *handle);

%feature("director") Shape;
namespace shapes {
class Shape {
public:
  virtual ~Shape();
  virtual double area() const = 0;
  static int count;
};
class Square : public Shape {
public:
  Square(double side);
  double area() const override;
  double side;
};
}

%array_class(int, IntArray);
%template(Numbers) std::vector<int>;

%typemap(in) int doubled { $1 = 2 * (int)lua_tointeger(L, $input); }
%inline %{
int same(int doubled) { return doubled; }
%}

%luacode { sample.loaded = true }
