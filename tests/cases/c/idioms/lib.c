#include "kit.h"
int kit_object_count(KitObject *object) { return object->references; }
int kit_count(KitWidget *widget) { return -1; }
int kit_widget_count(KitWidget *widget) { return 100; }
int kit_widget_width(KitWidget *widget) { return -1; }
int kit_widget_repeat(KitWidget *widget) { return 2 * widget->width; }
int until(void) { return 5; }
kit_bool negate(kit_bool value) { return !value; }
void fetch(int *values, size_t count) { while (count--) values[count] = 0; }
void locate(void **pointer, KitObject *object) { *pointer = NULL; object->references = 0; }
int count_words(char **words) { int count = 0; while (words[count]) count++; return count; }
int *numbers(void) { static int all[] = { 2, 3, 5 }; return all; }
static void forward(void (*logger)(const char *, va_list), const char *format, ...) {
  va_list more; va_start(more, format); logger(format, more); va_end(more);
}
void log_with(void (*logger)(const char *, va_list)) { forward(logger, "%s=%.1f", "n", 2.5); }
void log_to(void (*logger)(int, const char *, ...)) {
  logger(3, "%s %d%% %*lu %.1f %c %p %d %d %s", "tea", -1, 4, 1ul << 40, 2.5, 'x', NULL, 6, 7, "last");
}
