#include <stddef.h>
typedef int Truth;
typedef unsigned char Letter;
typedef struct { unsigned char count; int *items; size_t size; void *data; const char **names; struct { int n; Letter *at; } inner; } List;
typedef struct { Truth is_on; Letter word[4]; } Flags;
typedef struct { void (*fatal)(int code); } Errors;
typedef long (*Source)(void *into, size_t room);
typedef void (*Start)(const char **names, int *depth, const double *values, int count, void *user);
typedef Truth (*Test)(const Letter *word);
extern void (*release)(void *);
List *sample(void);
int drain(Source source);
int start(Start start);
Truth ask(Test test, Truth *answer);
int parse(Errors *errors, int code);
int nest(int (*inner)(void));
char *copy(const char *text);
int *cell(void);
int released(void);
