%module m
%contract halve(int value, int floor) {
require:
  value >= 0;
  value % 2 == 0;
ensure:
  halve > floor;
}
%contract Base::take(int count) {
require:
  count > 0;
}
%contract Derived::take(int count) {
require:
  count < 10;
}
%inline %{
int halve(int value, int floor) { return value / 2; }
struct Base { virtual ~Base() {} virtual int take(int count) { return count; } };
struct Derived : Base { virtual int take(int count) { return -count; } };
%}
