#include "lib.h"
Named::~Named() {}
std::string Named::name() const { return "anonymous"; }
Busy::~Busy() {}
int Busy::work(int hours) { return done += hours; }
int Worker::alive;
Worker::Worker() { done = 0; alive++; }
Worker::~Worker() { alive--; }
int tell(Listener &listener) { return listener.heard("psst", 0.5); }
std::string report(Named &named, Busy &busy) { return named.name() + ":" + std::to_string(busy.work(2)); }
static std::shared_ptr<Busy> staff;
void employ(Busy *busy) { staff.reset(busy); }
void contract(std::unique_ptr<Worker> worker) { staff = std::move(worker); }
void share(std::shared_ptr<Worker> worker) { staff = worker; }
int shift() { return staff->work(8); }
void dismiss() { staff.reset(); }
