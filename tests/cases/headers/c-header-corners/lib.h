#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#pragma redefine_extname magnitude abs
#pragma redefine_extname level true_level
int magnitude(int);
extern int level;

int unprototyped();
int corner(int n, int grid[n][n]);
int row_end(int n, int (*row)[n]);
long modified(const struct stat *info);

#ifdef __x86_64__
typedef int __attribute__((ms_abi)) Foreign(int, int);
extern struct Hooks { int(__attribute__((ms_abi)) * direct)(int, int); Foreign *named; } hooks;
int call(int(__attribute__((ms_abi)) * function)(int, int));
#endif
