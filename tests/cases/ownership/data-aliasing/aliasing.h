typedef struct { int key; const char *name; } Entry;
typedef struct { const char *begin, *limit; } Span;
typedef struct { char *text; } Note;
typedef struct { int *data; } Buffer;
typedef struct { int id; } Item;
typedef struct { Item *item; } Owner;
typedef struct { int a, b, c; } Trio;
typedef struct { short marks[2]; Trio trios[2]; } Nest;
extern int frees;
