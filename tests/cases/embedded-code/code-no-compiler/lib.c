int exported(int value) { return value + 1; }
int in_both(void) { return 2; }
int with_typemap(int odd) { return odd; }
