%module m
#define MODE_FINISH 4
#define LEVEL_1 1
int abs(int);
int gone(void);
