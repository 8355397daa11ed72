/* std::unordered_map. */
%{
#include <unordered_map>
%}
%include <rhost/swig/rhost_containers.i>

%copyctor std::unordered_map;

namespace std {
template <class K, class T> class unordered_map {
 public:
  %rhost_map_members

  %extend {
    bool contains(const K &key) const { return $self->count(key) != 0; }
    bool remove(const K &key) { return $self->erase(key) != 0; }
    T __getitem(const K &key) const { %rhost_find(key) return found->second; }
    void __setitem(const K &key, const T &value) { $self->insert_or_assign(key, value); }
  }
};
}
