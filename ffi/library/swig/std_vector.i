/* std::vector, indexed from 0. The bodies are for the vectors that rhost cannot work on by itself. */
%{
#include <vector>
%}
%include <std_except.i>

%copyctor std::vector;

namespace std {
template <class T> class vector {
 public:
  typedef size_t size_type;
  typedef T value_type;

  %extend {
    %intrinsic(new_sized) vector(size_t count) { return new std::vector<T>(count); }
    %intrinsic(new_sized) vector(size_t count, T value) { return new std::vector<T>(count, value); }
    %intrinsic(size) size_t size() const { return $self->size(); }
    %intrinsic(max_size) size_t max_size() const { return $self->max_size(); }
    %intrinsic(capacity) size_t capacity() const { return $self->capacity(); }
    %intrinsic(is_empty) bool empty() const { return $self->empty(); }
    %intrinsic(clear) void clear() { $self->clear(); }
    %intrinsic(reserve) void reserve(size_t count) { $self->reserve(count); }
    %intrinsic(resize) void resize(size_t count) { $self->resize(count); }
    %intrinsic(resize) void resize(size_t count, T value) { $self->resize(count, value); }
    %intrinsic(push_back) void push_back(T value) { $self->push_back(value); }
    %intrinsic(pop_back) void pop_back() { (void)$self->at(0); $self->pop_back(); }
    %intrinsic(front) T front() const { return $self->at(0); }
    %intrinsic(back) T back() const { return $self->at($self->size() - 1); }
    %intrinsic(get) T __getitem(ptrdiff_t index) const { return $self->at(index); }
    %intrinsic(set) void __setitem(ptrdiff_t index, T value) { $self->at(index) = value; }
  }
};
}
