#include <cstdarg>
#include <stdexcept>
struct alignas(64) Line { double cells[3]; };
struct Found { long offset; double sum; };
// The compiler would take the address to be aligned, and fold the remainder to zero.
Found place(int first, Line line, float last) {
  if (first < 0) throw std::domain_error("negative");
  Line *volatile address = &line;
  return {(long)address % 64, first + line.cells[2] + last};
}
double sum_lines(int count, ...) {
  va_list list;
  double sum = 0;
  va_start(list, count);
  while (count--) sum += va_arg(list, Line).cells[0];
  va_end(list);
  return sum;
}
