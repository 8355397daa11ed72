struct Gap { float x; signed char : 8; unsigned n; };
float sum(Gap gap);
Gap gap(float x);
int widen(signed char small, unsigned short wide, bool flag);

class Sensor {
 public:
  Sensor();
  virtual ~Sensor();
  virtual int read() = 0;
};
int read_and_delete(Sensor *sensor);
int sensors();
