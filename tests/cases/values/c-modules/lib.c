struct Node { int value; };
struct Node *node_make(int value) { static struct Node node; node.value = value; return &node; }
int node_value(const struct Node *node) { return node->value; }
long clash_first(long *clash) { return *clash; }
