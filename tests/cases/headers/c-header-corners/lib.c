#include "lib.h"

int level = 3;

int unprototyped(int whole, double part) { return whole + 10 * part; }
int corner(int n, int grid[n][n]) { return grid[n - 1][n - 1]; }
int row_end(int n, int (*row)[n]) { return (*row)[n - 1]; }
long modified(const struct stat *info) { return info->st_mtime; }

#ifdef __x86_64__
static int __attribute__((ms_abi)) join(int a, int b) { return 10 * a + b; }
struct Hooks hooks = {join, join};
int call(int(__attribute__((ms_abi)) * function)(int, int)) { return function(1, 2); }
#endif
