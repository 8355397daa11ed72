#include "lib.hpp"
namespace zoo {
inline namespace v2 {
const char *show(int) { return "number"; }
const char *show(Mark) { return "mark"; }
int marks(Mark marks) { return marks; }
Mark mark() { return Spotted; }
Diet diet(Diet diet) { return diet; }
}
int north::degrees() { return -5; }
int south::degrees() { return 30; }

Named::~Named() {}
std::string Named::name() const { return "nameless"; }
Animal::~Animal() {}
Hound::Hound() {}
int Hound::legs() const { return 4; }
int Hound::tricks() const { return 2; }
int Trout::legs() const { return 0; }
Animal *hound() { static Hound one; return &one; }
Animal *trout() { static Trout one; return &one; }
Named *stranger() { static struct Puppy : Hound {} one; return &one; }
int bones(const Hound &hound) { return hound.bones; }
int id(const Named *named) { return named->id; }
const char *meet(const Trout *) { return "trout"; }
const char *meet(const Hound *) { return "hound"; }
int Kennel::get(int dog) const { return dog + 1; }
int Kennel::doors() { return 2; }
int Kennel::size(const Kennel &) { return 6; }
Kennel *Leash::operator->() const { static Kennel one; return &one; }
Kennel *Leash::get() const { return operator->(); }
int count_legs(const Animal &animal) { return animal.legs(); }
std::string call(const Named &named) { return named.name(); }

static int escapes;
Escape::Escape(int cage) : runtime_error("loose"), cage(cage) { escapes++; }
Escape::~Escape() { escapes--; }
int Escape::live() { return escapes; }
void fail(int how) {
  struct Hidden : Escape { using Escape::Escape; };
  struct Unknown {};
  if (how == 1) throw Hidden(7);
  if (how == 2) throw std::out_of_range("far");
  if (how == 3) throw 42;
  if (how == 4) throw "text";
  throw Unknown();
}
}
