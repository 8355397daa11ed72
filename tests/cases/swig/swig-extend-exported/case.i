%module tanks
%{
#include "lib.h"
%}
%extend Tank {
  Tank(int litres);
  ~Tank();
  int drain(int litres);
}
typedef struct Tank {
  int litres;
  %extend { double gallons; }
} Tank;
%extend Tank { static int largest(); }
extern int tanks;
