// A controller that asks a sensor, which the library's user supplies, for the temperature.
#include <memory>
#include <string>
#include <vector>

namespace home {

class Sensor {
 public:
  Sensor();
  virtual ~Sensor();
  virtual double celsius(int hour) const = 0;
};

class Thermostat {
 public:
  enum class Action { Rest, Heat, Cool };

  // Throws std::invalid_argument for a range that is empty.
  Thermostat(std::unique_ptr<Sensor> sensor, double low = 18, double high = 24);
  ~Thermostat();
  Action decide(int hour) const;
  std::vector<std::string> plan(const std::vector<int> &hours) const;

 private:
  std::unique_ptr<Sensor> sensor;
  double low, high;
};

}  // namespace home
