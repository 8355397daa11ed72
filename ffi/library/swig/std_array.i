/* std::array, indexed from 0. The bodies are for the arrays that rhost cannot work on by itself. */
%{
#include <algorithm>
#include <array>
%}
%include <std_except.i>

namespace std {
template <class T, size_t N> class array {
 public:
  typedef size_t size_type;
  typedef T value_type;

  %extend {
    %intrinsic(size) size_t size() const { return $self->size(); }
    %intrinsic(is_empty) bool empty() const { return $self->empty(); }
    %intrinsic(fill) void fill(T value) { $self->fill(value); }
    %intrinsic(front) T front() const { return $self->at(0); }
    %intrinsic(back) T back() const { return $self->at($self->size() - 1); }
    %intrinsic(get) T __getitem(ptrdiff_t index) const { return $self->at(index); }
    %intrinsic(set) void __setitem(ptrdiff_t index, T value) { $self->at(index) = value; }
    %intrinsic(get) T get(ptrdiff_t index) const { return $self->at(index); }
    %intrinsic(get) T at(ptrdiff_t index) const { return $self->at(index); }
    %intrinsic(set) void set(ptrdiff_t index, T value) { $self->at(index) = value; }
    %intrinsic(size) size_t max_size() const { return $self->max_size(); }
    void reverse() { std::reverse($self->begin(), $self->end()); }
    void swap(array &other) { $self->swap(other); }
  }
};
}
