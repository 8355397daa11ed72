%module m
%{
#include "gauge.h"
%}
struct Gauge { Gauge(); virtual ~Gauge(); virtual int read(); virtual int peak(); int level; };
struct Dial : Gauge { Dial(); virtual int turn(); int angle; };
struct Token { Token(); virtual ~Token(); virtual int use() &; virtual int after(); };
struct Coin : Token { Coin(); };
