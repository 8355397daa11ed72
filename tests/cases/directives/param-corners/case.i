%module corners
%include <cstring.i>

%param(key, length=KEY_SIZE) second;
%param(key, length=KEY_SIZE + 1) third;
%param(key, length=Four) fourth;
#define KEY_SIZE 2
int second(const int *key);
int third(const int *key);
int fourth(const int *key);
enum { Three = KEY_SIZE + 1, Four };

%cstring_mutable(char *text);
void capitalize(char *text);

%param(numbers, consumed, length=count) take;
int take(int *numbers, int count);

%param(return, nonnull) make;
int *make();

%param(wide, length=count) units;
int units(const wchar_t *wide, int count);
%param(into, out, length=return, capacity=room) greet;
int greet(wchar_t *into, int room);

int join(int a, int b, int c);
int join(int a, int b, int c = 3);
int join(int a, int b = 2, int c);
