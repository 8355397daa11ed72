#include "lib.h"
#include <complex.h>
#include <wchar.h>
const int limit = 3;
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
char motto[8] = "steady";
const char *greeting = "hello";
Label label = {"global"};
Colour next_colour(Colour colour) { return colour + 1; }
bool flip(bool flag) { return !flag; }
char after(char letter) { return letter + 1; }
float narrow(float value) { return value; }
uint64_t halve(uint64_t value) { return value / 2; }
double _Complex square(double _Complex z) { return z * z; }
float _Complex twice(float _Complex z) { return 2 * z; }
long double _Complex conjugate(long double _Complex z) { return ~z; }
size_t wide_length(const wchar_t *text) { return wcslen(text); }
const wchar_t *wide_greeting(void) { return L"gr\u00fc\u00df \U0001F30D"; }
int packet_sum(const Packet *packet) { int sum = 0; for (int i = 0; i < packet->count; i++) sum += packet->items[i]; return sum; }
const Label *const_label(void) { return &label; }
void touch_label(Label *label) { label->tag[0]++; }
int first_byte(const void *bytes) { return *(const unsigned char *)bytes; }
void *same(void *pointer) { return pointer; }
int pair_sum(const int pair[2]) { return pair[0] + pair[1]; }
