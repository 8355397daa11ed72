/* std::pair. */
%{
#include <utility>
%}

%copyctor std::pair;

namespace std {
template <class T, class U> struct pair {
  typedef T first_type;
  typedef U second_type;

  T first;
  U second;

  %extend {
    pair(T first, U second) { return new std::pair<T, U>(first, second); }
  }
};
}
