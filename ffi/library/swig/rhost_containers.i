/* What the ordered and the unordered containers share. An element is given as a copy, as a reference would outlive it. */
%include <std_except.i>

%define %rhost_find(KEY)
auto found = $self->find(KEY);
if (found == $self->end()) throw std::out_of_range("key not found");
%enddef

%define %rhost_container_members
size_t size() const { return $self->size(); }
bool empty() const { return $self->empty(); }
void clear() { $self->clear(); }
%enddef

/* For a template of K and T. */
%define %rhost_map_members
typedef size_t size_type;
typedef K key_type;
typedef T mapped_type;

%extend {
  %rhost_container_members
  bool has_key(const K &key) const { return $self->count(key) != 0; }
  void set(const K &key, const T &value) { $self->insert_or_assign(key, value); }
#ifdef RHOST_LENIENT
  const T &get(const K &key) const { %rhost_find(key) return found->second; }
#else
  T get(const K &key) const { %rhost_find(key) return found->second; }
#endif
  void del(const K &key) { %rhost_find(key) $self->erase(found); }
}
%enddef

/* For a template of T. */
%define %rhost_set_members(SET)
typedef size_t size_type;
typedef T key_type;
typedef T value_type;

%extend {
  %rhost_container_members
  bool has_key(const T &key) const { return $self->count(key) != 0; }
  bool contains(const T &key) const { return $self->count(key) != 0; }
  size_t count(const T &key) const { return $self->count(key); }
  T get(const T &key) const { %rhost_find(key) return *found; }
  T __getitem(const T &key) const { %rhost_find(key) return *found; }
  bool insert(const T &key) { return $self->insert(key).second; }
  void add(const T &key) { $self->insert(key); }
  size_t erase(const T &key) { return $self->erase(key); }
  bool remove(const T &key) { return $self->erase(key) != 0; }
  void discard(const T &key) { $self->erase(key); }
  void swap(SET &other) { $self->swap(other); }
}
%enddef
