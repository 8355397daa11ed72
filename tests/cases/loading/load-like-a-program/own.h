int sum(void);
void *block(void);
int top(void);
int hidden(void);
int mangled(int);
