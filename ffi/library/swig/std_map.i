/* std::map. */
%{
#include <map>
%}
%include <std_except.i>

%copyctor std::map;

namespace std {
template <class K, class T> class map {
 public:
  typedef size_t size_type;
  typedef K key_type;
  typedef T mapped_type;

  %extend {
    size_t size() const { return $self->size(); }
    bool empty() const { return $self->empty(); }
    void clear() { $self->clear(); }
    bool has_key(const K &key) const { return $self->count(key) != 0; }
    void set(const K &key, const T &value) { $self->insert_or_assign(key, value); }

    /* A copy, as a reference would outlive `del`. */
    T get(const K &key) const {
      auto found = $self->find(key);
      if (found == $self->end()) throw std::out_of_range("key not found");
      return found->second;
    }

    void del(const K &key) {
      if ($self->erase(key) == 0) throw std::out_of_range("key not found");
    }
  }
};
}
