#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
typedef struct { int references; } KitObject;
typedef struct { KitObject parent; int width, end; } KitWidget;
typedef struct { KitWidget parent; } KitButton;
typedef struct { int other; } Stranger;
typedef int kit_bool;
int kit_object_count(KitObject *object);
int kit_count(KitWidget *widget);
int kit_widget_count(KitWidget *widget);
int kit_widget_width(KitWidget *widget);
int kit_widget_repeat(KitWidget *widget);
int until(void);
kit_bool negate(kit_bool value);
void fetch(int *values, size_t count);
void locate(void **pointer, KitObject *object);
int count_words(char **words);
int *numbers(void);
void log_with(void (*logger)(const char *format, va_list more));
void log_to(void (*logger)(int level, const char *format, ...) __attribute__((format(printf, 2, 3))));
