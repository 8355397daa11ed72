/* std::deque, indexed from 0. A negative index counts from the end. */
%{
#include <deque>
%}
%include <std_except.i>

%insert("library") %{
#include <algorithm>

template <class Deque> static typename Deque::iterator rhost_deque_at(Deque &deque, ptrdiff_t index) {
  ptrdiff_t size = deque.size();
  if (index < -size || index >= size) throw std::out_of_range("deque index out of range");
  return index < 0 ? deque.end() + index : deque.begin() + index;
}

template <class Deque> static std::pair<typename Deque::iterator, typename Deque::iterator>
rhost_deque_slice(Deque &deque, ptrdiff_t from, ptrdiff_t to) {
  ptrdiff_t size = deque.size();
  from = std::clamp<ptrdiff_t>(from < 0 ? from + size : from, 0, size);
  to = std::clamp<ptrdiff_t>(to < 0 ? to + size : to, from, size);
  return {deque.begin() + from, deque.begin() + to};
}
%}

%copyctor std::deque;

namespace std {
template <class T> class deque {
 public:
  typedef size_t size_type;
  typedef T value_type;

  %extend {
    deque(size_t count) { return new std::deque<T>(count); }
    deque(size_t count, const T &value) { return new std::deque<T>(count, value); }
    size_t size() const { return $self->size(); }
    size_t max_size() const { return $self->max_size(); }
    bool empty() const { return $self->empty(); }
    void clear() { $self->clear(); }
    void assign(size_t count, const T &value) { $self->assign(count, value); }
    void resize(size_t count) { $self->resize(count); }
    void resize(size_t count, const T &value) { $self->resize(count, value); }
    void swap(std::deque<T> &other) { $self->swap(other); }
    void push_front(const T &value) { $self->push_front(value); }
    void push_back(const T &value) { $self->push_back(value); }
    void pop_front() { $self->erase(rhost_deque_at(*$self, 0)); }
    void pop_back() { $self->erase(rhost_deque_at(*$self, -1)); }
    T front() { return *rhost_deque_at(*$self, 0); }
    T back() { return *rhost_deque_at(*$self, -1); }
    T getitem(ptrdiff_t index) { return *rhost_deque_at(*$self, index); }
    void setitem(ptrdiff_t index, const T &value) { *rhost_deque_at(*$self, index) = value; }
    void delitem(ptrdiff_t index) { $self->erase(rhost_deque_at(*$self, index)); }

    std::deque<T> getslice(ptrdiff_t from, ptrdiff_t to) {
      auto slice = rhost_deque_slice(*$self, from, to);
      return std::deque<T>(slice.first, slice.second);
    }

    void setslice(ptrdiff_t from, ptrdiff_t to, std::deque<T> values) {
      auto slice = rhost_deque_slice(*$self, from, to);
      $self->insert($self->erase(slice.first, slice.second), values.begin(), values.end());
    }

    void delslice(ptrdiff_t from, ptrdiff_t to) {
      auto slice = rhost_deque_slice(*$self, from, to);
      $self->erase(slice.first, slice.second);
    }
  }
};
}
