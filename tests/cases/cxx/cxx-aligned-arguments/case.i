%module m
struct alignas(64) Line { double cells[3]; };
struct Found { long offset; double sum; };
Found place(int first, Line line, float last);
double sum_lines(int count, ...);
