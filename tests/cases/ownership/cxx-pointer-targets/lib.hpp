#include <memory>

struct Dial { int level; void turn(); };
struct Gauge { std::unique_ptr<double> reading; };

std::shared_ptr<Dial> dial();
std::shared_ptr<const Dial> sealed_dial();
std::unique_ptr<const Dial> sealed_copy();
int read_shared(std::shared_ptr<const Dial> dial);
int read_unique(std::unique_ptr<const Dial> dial);
void turn_shared(const std::shared_ptr<Dial> &dial);
std::unique_ptr<int> boxed(int number);
int unboxed(std::unique_ptr<int> number);
Gauge gauge();
