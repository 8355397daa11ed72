#include "gauge.h"
Gauge::Gauge() : level(5) {}
Gauge::~Gauge() {}
int Gauge::hidden() { return -1; }
int Gauge::read() { return 1; }
int Gauge::peak() { return 2; }
Dial::Dial() : angle(7) {}
int Dial::peak() { return 20; }
int Dial::turn() { return 30; }
Token::Token() {}
Token::~Token() {}
int Token::use() && { return -2; }
int Token::use() & { return 3; }
int Token::use() const & { return 4; }
int Token::after() { return 5; }
Coin::Coin() {}
int Coin::use() && { return -20; }
int Coin::use() & { return 30; }
