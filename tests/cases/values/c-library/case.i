%module c
%{
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
%}
typedef struct { int x, y; } Point;
typedef struct { char tag; Point at; } Mark;
/** Writes formatted text. */
int snprintf(char *text, size_t size, const char *format, ...);
int sscanf(const char *text, const char *format, ...);
void *memchr(const void *bytes, int byte, size_t size);
void *memset(void *bytes, int byte, size_t size);
void *malloc(size_t size);
void free(void *block);
long strtol(const char *text, char **end, int base);
int abs(int value);
