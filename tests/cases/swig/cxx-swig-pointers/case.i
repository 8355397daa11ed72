%module m
%feature("ref") Shared "$this->count++;"
%feature("unref") Shared "$this->count--;"
%newobject share;
%inline %{
struct Engine {
  int power = 90;
  int boost(int by) { return power + by; }
  int drag(int by) { return power - by; }
  static int serial() { return 3; }
};
struct Turbo : Engine { int stages = 2; };
template <class T> class Pointer {
  T *target;
 public:
  Pointer(T *target) : target(target) {}
  T *operator->() const { return target; }
  bool is_set() const { return target != 0; }
};
struct Garage { Pointer<Turbo> inner; Garage(Turbo *turbo) : inner(turbo) {} Turbo *operator->() { return inner.operator->(); } int power() { return -1; } };
int run(Engine *engine, int (Engine::*method)(int), int by) { return (engine->*method)(by); }
int (Engine::*choose(bool fast))(int) { return fast ? &Engine::boost : &Engine::drag; }
int Engine::*field() { return &Engine::power; }
int read(Engine &engine, int Engine::*member) { return engine.*member; }
int (Engine::*current)(int) = &Engine::drag;
void redirect(Engine *&engine) { engine->power++; }
Engine *const &same(Engine *const &engine) { static Engine *kept; return kept = engine; }
struct Shared { int count = 0; };
Shared the_shared;
Shared *share() { return &the_shared; }
%}
%template(TurboPointer) Pointer<Turbo>;
%constant int (Engine::*BOOST)(int) = &Engine::boost;
