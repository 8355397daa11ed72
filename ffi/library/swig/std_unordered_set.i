/* std::unordered_set. */
%{
#include <unordered_set>
%}
%include <rhost/swig/rhost_containers.i>

%copyctor std::unordered_set;

namespace std {
template <class T> class unordered_set {
 public:
  %rhost_set_members(unordered_set)
};
}
