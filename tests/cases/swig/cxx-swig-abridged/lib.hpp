#include <string>

namespace depot {
enum Grade { Low = 7, High };
extern short stock;
struct Padding { long unused = 1; };
struct Label { int code = 3; enum Kind { Plain = 4, Bold }; static const int width = 9; };
struct Crate : Padding, Label {
  Crate(int weight);
  virtual ~Crate();
  virtual int first();
  virtual int second();
  int scaled(int factor = 5);
  std::string note;
  int weight;
};
Crate *sample();
int code_of(Label *label);
}

namespace yard {
inline namespace v2 {
struct Gate { Gate(); long bolts[8]; int height; };
}
}

template <class T> struct Pair { long id = 1; T left = 3, right = 4; };
typedef Pair<float> Span;

struct Actual { long skipped; int kept; };
#define Nominal Actual
int kept_of(Actual *actual);
