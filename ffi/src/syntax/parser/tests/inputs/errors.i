int missing(int a;
int kept_1;
int forgot(void)
int kept_2;
struct Broken { int a b; int kept_3; };
EXPORT int exported(void);
struct EXPORT Named { int a; };
enum { A B };
unsigned float mixed;
int value = ;
int large = 99999999999999999999, octal = 09;
untyped(int a);
%renme(a) b;
%array_class(int, Ints);
%rename(a);
%param(values) ramp;
%wrap f { lua }
%inline %{ int unfinished( %}
struct Open { int a; }
int kept_4;
void body(void) { if (1) {
