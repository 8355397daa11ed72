%module maps
%{
#include "lib.h"
%}
%include <typemaps.i>
%include <constraints.i>
typedef int Count;
typedef Count Tally;
typedef int Flag;
typedef struct { int id; } Crate;
typedef enum { LOW, HIGH } Level;

void by_name(int *OUTPUT);
%apply int *OUTPUT { int *total };
void through_typedefs(Tally *total);
%clear int *total;
int cleared(int *total);

%apply double *INOUT { double *a, double *b };
%apply int *INPUT { const int *value };
%apply bool *INOUT { bool *state };
%apply enum SWIGTYPE *OUTPUT { Level *found };
%apply int INPUT[ANY] { int values[3] };
%apply short INOUT[ANY] { short values[ANY] };
%apply (SWIGTYPE **INPUT, int) { (Crate **crates, int count) };
%apply SWIGTYPE **OUTPUT { Crate **made };
%apply bool { Flag };
%apply signed char { char code, char next_code };
%apply const char * { const unsigned char * };
%apply Pointer NONNULL { Crate *needed };
%varargs(3, int term = 0) add_all;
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
int scaled(int value, int factor = 10);
