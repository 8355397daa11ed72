%module(directors="1") m
%include <std_string.i>
%feature("director");
%inline %{
#include <string>
int destroyed;
class Speaker {
 public:
  virtual ~Speaker() { destroyed++; }
  virtual std::string word(int times) const = 0;
  virtual int volume() { return level; }
  std::string speak() { return word(volume()) + tail(); }
 protected:
  explicit Speaker(int level = 2) : level(level) {}
  virtual const char *tail() const noexcept { return "."; }
 private:
  int level;
};
struct Side { virtual ~Side() {} virtual double weight() = 0; };
struct Both : Speaker, Side { Both() : Speaker(1) {} };
struct Plain { virtual ~Plain() {} virtual int id() { return 1; } };
double weigh(Side &side) { return side.weight(); }
int id_of(Plain *plain) { return plain->id(); }
%}
