%module params
#define DIGEST_SIZE 3
%param(1, inout) bump;
%param(spot, out) bump;
%param(buffer, out, length=return, capacity=room) receive;
%param(name, out, terminated, capacity=room) name_of;
%param(items, out, length=count, capacity=room) some;
%param(return, terminated) words;
%param(list, terminated) count_words;
%param(return, free=release) copy;
%param(from, length=count) doubled;
%param(to, out, length=count) doubled;
%param(bytes, out, bytes, length=DIGEST_SIZE) digest;
%param(values, out) pair;
%param(visit, scoped) each;
%raises("result < 0") fail;
%wrap sum %{ function(call, a, b) return call(a, b or 100) end %}
%newobject context_new;
%destructor(context_end) Context;

typedef struct { int x, y; } Spot;
typedef void *Context;
extern int released;
void bump(int *value, Spot *spot);
long receive(char *buffer, size_t room);
void name_of(char *name, int room);
void some(int *items, int room, int *count);
const char **words(void);
int count_words(const char **list);
char *copy(const char *text);
void doubled(const int *from, int *to, unsigned char count);
void digest(unsigned char *bytes);
void pair(double values[2]);
int each(int (*visit)(int));
int first(const char *text);
int fail(void);
int sum(int a, int b);
Context context_new(void);
void context_end(Context context);
void release(void *block);

/* An annotation may follow its function. */
%param(text, nonnull) first;
