#include <stdlib.h>
#include "lib.h"
int tanks;
Tank *new_Tank(int litres) { Tank *tank = malloc(sizeof *tank); tank->litres = litres; tanks++; return tank; }
void delete_Tank(Tank *tank) { tanks--; free(tank); }
int Tank_drain(Tank *tank, int litres) { return tank->litres -= litres; }
double Tank_gallons_get(Tank *tank) { return tank->litres / 4.0; }
void Tank_gallons_set(Tank *tank, double gallons) { tank->litres = gallons * 4; }
int Tank_largest(void) { return 500; }
