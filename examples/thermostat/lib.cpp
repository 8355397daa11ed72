#include "thermostat.hpp"

#include <stdexcept>

namespace home {

Sensor::Sensor() = default;
Sensor::~Sensor() = default;

Thermostat::Thermostat(std::unique_ptr<Sensor> sensor, double low, double high)
    : sensor(std::move(sensor)), low(low), high(high) {
  if (low > high) throw std::invalid_argument("the range is empty");
}

Thermostat::~Thermostat() = default;

Thermostat::Action Thermostat::decide(int hour) const {
  double celsius = sensor->celsius(hour);
  return celsius < low ? Action::Heat : celsius > high ? Action::Cool : Action::Rest;
}

std::vector<std::string> Thermostat::plan(const std::vector<int> &hours) const {
  static const char *const names[] = {"rest", "heat", "cool"};
  std::vector<std::string> steps;
  for (int hour : hours) steps.push_back(std::to_string(hour) + ":00 " + names[static_cast<int>(decide(hour))]);
  return steps;
}

}  // namespace home
