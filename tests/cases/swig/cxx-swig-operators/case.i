%module m
%rename(assign) Number::operator=;
%rename(to_int) Number::operator int;
%rename(increment) Number::operator++();
%rename(add_to) Number::operator+=;
%rename(difference) operator-(const Number &, int);
%ignore Number::operator[];
%inline %{
#include <stdio.h>
struct Number {
  int value;
  Number(int value = 0) : value(value) {}
  Number(const Number &other) : value(other.value) {}
  Number &operator=(const Number &other) { value = other.value; return *this; }
  Number operator+(const Number &other) const { return value + other.value; }
  Number operator-(const Number &other) const { return value - other.value; }
  Number operator-() const { return -value; }
  Number operator*(int by) const { return value * by; }
  Number operator*(const Number &by) const { return 100 * value * by.value; }
  Number operator/(const Number &other) const { return value / other.value; }
  Number operator%(const Number &other) const { return value % other.value; }
  Number operator^(int power) const { return power ? value * (*this ^ (power - 1)).value : 1; }
  bool operator==(const Number &other) const { return value == other.value; }
  bool operator<(const Number &other) const { return value < other.value; }
  bool operator<=(const Number &other) const { return value <= other.value; }
  int operator()() const { return value; }
  int operator()(int a, int b) const { return value + a + b; }
  int operator[](int bit) const { return value >> bit & 1; }
  Number &operator++() { ++value; return *this; }
  Number &operator+=(int by) { value += by; return *this; }
  explicit operator int() const { return value; }
  friend Number operator-(const Number &left, int right) { return left.value - right; }
};
struct Special : Number { Special(int value) : Number(value) {} };
%}
%extend Number {
  int __getitem__(int bit) { return (*$self)[bit]; }
  void __setitem__(int bit, int on) { $self->value |= on << bit; }
  const char *__str__() { static char text[32]; snprintf(text, sizeof text, "#%d", $self->value); return text; }
}
