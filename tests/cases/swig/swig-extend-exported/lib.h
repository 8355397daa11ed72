typedef struct Tank { int litres; } Tank;
extern int tanks;
Tank *new_Tank(int litres);
void delete_Tank(Tank *tank);
int Tank_drain(Tank *tank, int litres);
double Tank_gallons_get(Tank *tank);
void Tank_gallons_set(Tank *tank, double gallons);
int Tank_largest(void);
