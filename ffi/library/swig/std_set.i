/* std::set. */
%{
#include <set>
%}
%include <rhost/swig/rhost_containers.i>

%copyctor std::set;

namespace std {
template <class T> class set {
 public:
  %rhost_set_members(set)
};
}
