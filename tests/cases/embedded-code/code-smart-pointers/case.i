%module pointers
%{
#include <memory>
%}
%inline %{
int deleted = 0;
struct Spot { int x; };
struct Counting { void operator()(Spot *spot) const { deleted++; delete spot; } };
std::unique_ptr<Spot, Counting> make() { return std::unique_ptr<Spot, Counting>(new Spot{42}); }
std::unique_ptr<int[]> numbers() { return std::unique_ptr<int[]>(new int[2]{4, 5}); }
%}
