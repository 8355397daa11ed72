%module m
%include <attribute.i>
%include <std_string.i>
%attribute(Dial, int, level, get_level, set_level);
%attribute(Dial, int, doubled, get_doubled);
%attributeref(Dial, double, gain);
%attribute2(Dial, Range, range, get_range, set_range);
%attributeval(Dial, Range, copy, get_copy, set_copy);
%attributestring(Dial, std::string, name, get_name, set_name);
%inline %{
#include <string>
struct Range { int low, high; };
class Dial {
  int level_ = 1;
  double gain_ = 0.5;
  Range range_ = {1, 9};
  std::string name_ = "dial";
 public:
  int get_level() const { return level_; }
  void set_level(int level) { level_ = level; }
  int get_doubled() const { return 2 * level_; }
  double &gain() { return gain_; }
  const Range &get_range() const { return range_; }
  void set_range(const Range &range) { range_ = range; }
  Range get_copy() const { return range_; }
  void set_copy(Range range) { range_ = range; }
  std::string get_name() const { return name_; }
  void set_name(std::string name) { name_ = name; }
};
%}
