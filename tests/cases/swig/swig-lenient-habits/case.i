%module m
%include <constraints.i>
%inline %{
struct Jar { int beans = 0; unsigned flags : 2; };
struct Shelf { Jar jar; };
const Jar *sealed() { static Jar jar; return &jar; }
void fill(Jar *jar) { jar->beans = 9; }
bool is_null(Jar *jar) { return !jar; }
void smash(std::unique_ptr<Jar>) {}
short narrow(short value) { return value; }
unsigned count(unsigned value) { return value; }
char initial(char letter) { return letter; }
std::string echo(const std::string &text) { return text; }
const char *kind(const char *) { return "text"; }
const char *kind(int) { return "number"; }
int root(int NONNEGATIVE) { return NONNEGATIVE; }
double level;
struct Tap { int flow = 0; void open() { flow++; } int peek() const { return flow; } static int bore() { return 15; } };
struct Hose {
  Tap *operator->() { is_writing = true; return &tap; }
  const Tap *operator->() const { is_writing = false; return &tap; }
  Tap tap;
  mutable bool is_writing = false;
};
%}
