/* How rhost reaches into the standard containers, and walks any range. It must compile as C++11. */

namespace rhost_containers {

/* `Request` in the runtime's objects/cxx/collection.rs. */
struct request {
  enum : size_t { size, list, find, insert, erase } operation;
  /* `insert` moves from these. For `list`, `element` has room for `count` pairs of addresses: a key's and an element's. */
  void *key, *element;
  size_t count;
};

template <int N> struct choice : choice<N - 1> {};
template <> struct choice<0> {};
typedef choice<3> best;

template <class T> void *address(T &value) { return (void *)__builtin_addressof(value); }
template <class T> T &&taken(void *value) { return std::move(*(T *)value); }

template <class C> auto size(C &all, choice<1>) -> decltype(all.size()) { return all.size(); }
template <class C> size_t size(C &all, choice<0>) {
  size_t count = 0;
  for (auto at = all.begin(); at != all.end(); ++at) count++;
  return count;
}

template <class C, class Entry, class = typename C::mapped_type> void locate(Entry &entry, void **to, choice<1>) {
  to[0] = address(entry.first), to[1] = address(entry.second);
}
template <class C, class Entry> void locate(Entry &entry, void **to, choice<0>) { to[1] = address(entry); }

template <class C, class = typename C::mapped_type> void *find(C &all, request &asked, choice<2>) {
  auto found = all.find(*(typename C::key_type *)asked.key);
  return found == all.end() ? nullptr : address(found->second);
}
template <class C> auto find(C &all, request &asked, choice<1>) -> decltype(address(all[0])) {
  return asked.count < all.size() ? address(all[asked.count]) : nullptr;
}
template <class C> void *find(C &, request &, choice<0>) { return nullptr; }

template <class C, class T> using if_movable = typename std::enable_if<std::is_move_constructible<T>::value, C>::type;

/* Each `insert` gives the element's new address. */
template <class I> I inserted(std::pair<I, bool> outcome) { return outcome.first; }
template <class I> I inserted(I at) { return at; }

template <class C, class T = typename C::mapped_type, class = if_movable<C, T>> void *insert(C &all, request &asked, choice<3>) {
  return address(inserted(all.emplace(taken<typename C::key_type>(asked.key), taken<T>(asked.element)))->second);
}
template <class C, class T = typename C::value_type, class = if_movable<C, T>, class = decltype(std::declval<C>().before_begin())>
void *insert(C &all, request &asked, choice<2>) {
  auto last = all.before_begin();
  for (auto at = all.begin(); at != all.end(); ++at) last = at;
  return address(*all.insert_after(last, taken<T>(asked.element)));
}
template <class C, class T = typename C::value_type, class = if_movable<C, T>, class = typename C::key_type>
void *insert(C &all, request &asked, choice<1>) { return address(*inserted(all.insert(taken<T>(asked.element)))); }
template <class C, class T = typename C::value_type, class = if_movable<C, T>>
void *insert(C &all, request &asked, choice<0>) { return all.push_back(taken<T>(asked.element)), address(all.back()); }
template <class C> void *insert(C &, request &, ...) { throw "its elements cannot be moved into it"; }

template <class C, class = typename C::mapped_type> void erase(C &all, request &asked, choice<1>) {
  all.erase(*(typename C::key_type *)asked.key);
}
template <class C> void erase(C &, request &, choice<0>) {}

template <class C> void list(C &all, request &asked) {
  void **to = (void **)asked.element;
  size_t count = 0;
  for (auto at = all.begin(); at != all.end() && count < asked.count; ++at) locate<C>(*at, to + 2 * count++, best());
  asked.count = count;
}

template <class R> auto first(R &range, choice<1>) -> decltype(range.begin()) { return range.begin(); }
template <class R> auto first(R &range, choice<0>) -> decltype(begin(range)) { return begin(range); }
template <class R> auto last(R &range, choice<1>) -> decltype(range.end()) { return range.end(); }
template <class R> auto last(R &range, choice<0>) -> decltype(end(range)) { return end(range); }

/* Some maps' iterators lead to the value and have the key as a method. The standard's lead to a pair. */
template <class I> auto key(I &at, choice<1>) -> typename std::decay<decltype(at.key())>::type { return at.key(); }
template <class I> auto key(I &at, choice<0>) -> typename std::decay<decltype((*at).first)>::type { return (*at).first; }
template <class I> auto mapped(I &at, choice<2>) -> decltype((void)at.key(), at.value()) { return at.value(); }
template <class I>
auto mapped(I &at, choice<1>) -> typename std::enable_if<std::is_reference<decltype(*at)>::value, decltype(((*at).second))>::type {
  return (*at).second;
}
template <class I> auto mapped(I &at, choice<0>) -> decltype((*at).second) { return (*at).second; }

}

template <class C> void rhost_operate(C *all, rhost_containers::request *asked) {
  namespace in = rhost_containers;
  switch (asked->operation) {
    case in::request::size: asked->count = in::size(*all, in::best()); break;
    case in::request::list: in::list(*all, *asked); break;
    case in::request::find: asked->element = in::find(*all, *asked, in::best()); break;
    case in::request::insert: asked->element = in::insert(*all, *asked, in::best()); break;
    case in::request::erase: in::erase(*all, *asked, in::best()); break;
  }
}

/* The state of one range-for. */
template <class R> class rhost_cursor {
  typedef rhost_containers::best best;
  typename std::decay<decltype(rhost_containers::first(std::declval<R &>(), best()))>::type at;
  typename std::decay<decltype(rhost_containers::last(std::declval<R &>(), best()))>::type stop;
  bool is_started = false;

  /* Some iterators lead to an object inside themselves, which the next step overwrites. A script gets a copy of each. */
  struct kept {
    kept *next;
    virtual ~kept() {}
  } *copies = nullptr;

  template <class T> using plain = typename std::decay<T>::type;
  template <class T> T &lasting(T &element, std::true_type) {
    struct copy : kept {
      plain<T> value;
      explicit copy(T &source) : value(source) {}
    };
    char *place = (char *)rhost_containers::address(element), *own = (char *)rhost_containers::address(at);
    if (place < own || place >= own + sizeof at) return element;
    copy *made = new copy(element);
    made->next = copies, copies = made;
    return made->value;
  }
  template <class T> T lasting(T &&element, std::false_type) { return static_cast<T &&>(element); }

  /* An iterator that is smaller than its element holds none, and the element's copy constructor may not compile. */
  template <class T> using may_be_inside = std::integral_constant<bool,
      std::is_lvalue_reference<T>::value && std::is_class<plain<T>>::value && sizeof(plain<T>) <= sizeof at &&
      std::is_copy_constructible<plain<T>>::value>;

public:
  explicit rhost_cursor(R &range) : at(rhost_containers::first(range, best())), stop(rhost_containers::last(range, best())) {}
  rhost_cursor(rhost_cursor &&other) : at(std::move(other.at)), stop(std::move(other.stop)) {}
  ~rhost_cursor() {
    while (kept *dropped = copies) copies = dropped->next, delete dropped;
  }

  bool step() {
    if (is_started) ++at;
    is_started = true;
    return at != stop;
  }
  template <class I = decltype(at), class T = decltype(*std::declval<I &>())>
  typename std::conditional<std::is_lvalue_reference<T>::value, T, plain<T>>::type element() {
    return lasting(*at, may_be_inside<T>());
  }
  template <class I = decltype(at)> auto key() -> decltype(rhost_containers::key(std::declval<I &>(), best())) {
    return rhost_containers::key(at, best());
  }
  template <class I = decltype(at)> auto mapped() -> decltype(rhost_containers::mapped(std::declval<I &>(), best())) {
    return rhost_containers::mapped(at, best());
  }
};

template <class R> rhost_cursor<R> rhost_walk(R &range) { return rhost_cursor<R>(range); }

template <class T, class Source> void rhost_construct(T *place, const Source *source) { ::new ((void *)place) T(*source); }
