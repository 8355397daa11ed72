#include <stdarg.h>
#include <stdbool.h>
typedef int Count;
typedef Count Tally;
typedef int Flag;
typedef struct { int id; } Crate;
typedef enum { LOW, HIGH } Level;
void by_name(int *OUTPUT);
void through_typedefs(Tally *total);
int cleared(int *total);
void swap(double *a, double *b);
int peek(const int *value);
void toggle(bool *state);
void level(Level *found);
int sum3(int values[3]);
void mirror(short values[2]);
int ids(Crate **crates, int count);
int make(Crate **made);
Flag is_odd(Flag strict, int value);
char next_code(char code);
const unsigned char *motto(void);
double root(double NONNEGATIVE);
int id_of(Crate *needed);
int add_all(int count, ...);
int scaled(int value, int factor);
