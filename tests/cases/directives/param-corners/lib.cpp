#include <stdlib.h>
#include <wchar.h>

int second(const int *key) { return key[1]; }
int third(const int *key) { return key[2]; }
int fourth(const int *key) { return key[3]; }
void capitalize(char *text) { *text &= ~32; }
int take(int *numbers, int count) {
  int last = numbers[count - 1];
  free(numbers);
  return last;
}
int *make() { return nullptr; }
int units(const wchar_t *, int count) { return count; }
int greet(wchar_t *into, int room) { return swprintf(into, room, L"h\u00e9"); }
int join(int a, int b, int c) { return 100 * a + 10 * b + c; }
