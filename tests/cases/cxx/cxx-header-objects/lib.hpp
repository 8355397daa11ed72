#include <stdexcept>
#include <string>

namespace zoo {
inline namespace v2 {
enum class Diet { Plants, Meat };
enum Mark { Striped = 1, Spotted = 2 };
const char *show(int);
const char *show(Mark);
int marks(Mark marks);
Mark mark();
struct Coat { Mark mark; };
Diet diet(Diet diet);
}
namespace north { int degrees(); struct Gate { enum Side { Left, Right }; }; typedef Gate Door; }
namespace south { int degrees(); }

struct Named { virtual ~Named(); virtual std::string name() const; int id = 1; };
struct Animal { virtual ~Animal(); virtual int legs() const = 0; };
struct Hound : Named, virtual Animal { Hound(); int legs() const override; int tricks() const; int bones = 3; };
struct Trout : Animal { int legs() const override; };
Animal *hound();
Animal *trout();
Named *stranger();
int bones(const Hound &hound);
int id(const Named *named);
const char *meet(const Trout *);
const char *meet(const Hound *);
struct Kennel { int get(int dog) const; static int doors(); static int size(const Kennel &); };
struct Leash { Kennel *operator->() const; Kennel *get() const; };
int count_legs(const Animal &animal);
std::string call(const Named &named);

struct Escape : std::runtime_error { Escape(int cage); ~Escape(); int cage; static int live(); };
void fail(int how);
}
