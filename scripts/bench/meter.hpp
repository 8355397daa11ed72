// The C++ class that the call benchmark wraps.
class Meter {
 public:
  Meter();
  virtual ~Meter();
  int advance(int by);
  virtual int step(int by);

 private:
  int reading;
};
