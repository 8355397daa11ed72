%module m
%include <std_string.i>
%include <std_set.i>
%include <std_unordered_set.i>
%include <std_unordered_map.i>
%include <std_function.i>
%template(Primes) std::set<int>;
%template(Words) std::unordered_set<std::string>;
%template(Stock) std::unordered_map<std::string, int>;
%template(Test) std::function<bool(int)>;
%inline %{
std::set<int> primes() { return {2, 3, 5}; }
int total(const std::unordered_map<std::string, int> &stock) {
  int sum = 0;
  for (auto &item : stock) sum += item.second;
  return sum;
}
std::function<bool(int)> above(int floor) { return [floor](int value) { return value > floor; }; }
%}
