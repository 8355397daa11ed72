typedef struct { int id; } Base;
typedef struct { Base base; int extra; } Wide;
typedef struct { Base base; } Same;
int sum(const Base *items, int count);

typedef struct { const char *data; int len; } Blob;
typedef struct { char *key; int flags; unsigned keyLength; } Entry;
typedef struct { char *name; int length; char *buffer; int size; } Ship;
