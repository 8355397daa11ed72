struct Machine {
  Machine();
  virtual ~Machine();
  int run();
  int step(int by);
 protected:
  virtual int step();
 private:
  virtual int secret();
};
struct Turbine : Machine { Turbine(); };

struct First { First(); virtual ~First(); long padding; };
struct Second { Second(); virtual ~Second(); virtual Second *self(); int id; };
struct Both : First, Second { Both(); Both *self() override; };
struct Shared : First, virtual Second { Shared(); Shared *self() override; };
int id_through_second(Second &second);
int id_through_both(Both &both);
