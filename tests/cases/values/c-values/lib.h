#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
typedef enum { RED = 1, GREEN, BLUE = 7 } Colour;
typedef struct { int count; short items[]; } Packet;
typedef struct { const char *name; char *note; wchar_t title[4]; unsigned char tag[4]; } Label;
typedef union { const char *text; long number; } Either;
typedef struct { __int128 wide; long double precise; double _Complex z; } Exotic;
typedef struct __attribute__((aligned(64))) { char c; } Line;
typedef struct { int (*step)(int); } Hook;
extern const int limit;
extern int grid[2][3];
extern char motto[8];
extern const char *greeting;
extern Label label;
Colour next_colour(Colour colour);
bool flip(bool flag);
char after(char letter);
float narrow(float value);
uint64_t halve(uint64_t value);
double _Complex square(double _Complex z);
float _Complex twice(float _Complex z);
long double _Complex conjugate(long double _Complex z);
size_t wide_length(const wchar_t *text);
const wchar_t *wide_greeting(void);
int packet_sum(const Packet *packet);
const Label *const_label(void);
void touch_label(Label *label);
int first_byte(const void *bytes);
void *same(void *pointer);
int pair_sum(const int pair[2]);
