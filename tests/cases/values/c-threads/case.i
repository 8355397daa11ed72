%module threads
int fan_out(int (*work)(int), int threads, int calls);
void start(void (*tick)(int), int count);
void finish(void);
void nothing(void);
