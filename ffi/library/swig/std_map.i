/* std::map. */
%{
#include <map>
%}
%include <rhost/swig/rhost_containers.i>

%copyctor std::map;

namespace std {
template <class K, class T> class map {
 public:
  %rhost_map_members
};
}
