%module uses
struct Node;
struct Node *node_make(int value);
int node_value(const struct Node *node);
typedef struct { long first; } Clash;
long clash_first(Clash *clash);
