#include <memory>
#include <string>
struct Listener {
  virtual ~Listener() = default;
  virtual int heard(const std::string &word, double volume) = 0;
};
struct Named { virtual ~Named(); virtual std::string name() const; };
struct Busy { virtual ~Busy(); virtual int work(int hours); int done; };
struct Worker : Named, Busy { Worker(); ~Worker() override; static int alive; };
int tell(Listener &listener);
std::string report(Named &named, Busy &busy);
void employ(Busy *busy);
void contract(std::unique_ptr<Worker> worker);
void share(std::shared_ptr<Worker> worker);
int shift();
void dismiss();
