/* The C++ half of rhost_helper.h. */
#include <exception>
#include <new>
#include <type_traits>
#include <utility>

#include "rhost_containers.h"

/* An exception must not unwind Lua's frames, so it is held until the driver has left them and cleaned up. */
struct rhost_guard {
  void *frame;
  rhost_steps steps, cleanup;
  std::exception_ptr thrown;

  static int run(lua_State *L, void *data) {
    rhost_guard *guard = (rhost_guard *)data;
    rhost_steps next = guard->steps;
    guard->steps = guard->cleanup;
    try {
      return next(L, guard->frame);
    } catch (...) {
      if (!guard->thrown) guard->thrown = std::current_exception();
      return 0;
    }
  }
};

template <class Frame>
__attribute__((always_inline)) static inline int rhost_drive(lua_State *L, rhost_state *state, Frame *frame, rhost_steps steps,
                                                             rhost_steps cleanup) {
  rhost_guard guard = {frame, steps, cleanup, nullptr};
  state->guard = &guard;
  int results = !cleanup && std::is_trivially_destructible<Frame>::value && state->call->is_bare
                    ? rhost_at_least_none(steps(L, frame))
                    : rhost_run(L, state, &guard, rhost_guard::run, cleanup ? rhost_guard::run : nullptr);
  if (guard.thrown) std::rethrow_exception(guard.thrown);
  return results;
}

/* Leaves the exception being handled to rhost, past any handler in `%exception`. */
#define RHOST_PASS_ON { ((rhost_guard *)rhost_frame->rhost.guard)->thrown = std::current_exception(); return 0; }

/* Moves a value on, unless it can only be copied. */
template <class T>
typename std::conditional<std::is_move_constructible<T>::value, T &&, T &>::type rhost_pass(T &value) {
  return static_cast<typename std::conditional<std::is_move_constructible<T>::value, T &&, T &>::type>(value);
}

/* What to copy from, for a class whose copy constructor may not take a const object. */
template <class T>
typename std::conditional<std::is_copy_constructible<T>::value, const T &, T &>::type rhost_copied(const T &source) {
  return const_cast<T &>(source);
}

/* Generated types do not say `noexcept`, and a pointer that has it suits a parameter either way. */
template <class T> T rhost_pass_function(T function) { return function; }
#ifdef __cpp_noexcept_function_type
template <class Result, class... Params> auto rhost_pass_function(Result (*function)(Params...)) {
  return reinterpret_cast<Result (*)(Params...) noexcept>(function);
}
#endif

/* Room for an object that is copied as bytes. */
template <class T> struct rhost_bytes {
  alignas(T) char bytes[sizeof(T)];
  T &operator*() { return *reinterpret_cast<T *>(bytes); }
};

/* A result that `%exception` may use although the call has not given it. It is then default-constructed, as in SWIG. */
template <class T> struct rhost_awaited {
  T *given = nullptr, *stand_in = nullptr;

  ~rhost_awaited() { discard(std::is_destructible<T>()); }
  bool is_stand_in() const { return !given && stand_in; }
  T &operator*() {
    if (!given && !stand_in) make(std::is_default_constructible<T>());
    return given ? *given : *stand_in;
  }

private:
  void make(std::true_type) { stand_in = new T(); }
  void make(std::false_type) { throw "%exception went on without a result"; }
  void discard(std::true_type) { delete stand_in; }
  void discard(std::false_type) {}
};

/* Stands for an object that cannot exist before a typemap assigns it. */
template <class T> class rhost_box {
  T *object = nullptr;

public:
  ~rhost_box() { delete object; }
  template <class Source> rhost_box &operator=(Source &&source) {
    T *next = new T(std::forward<Source>(source));
    delete object;
    object = next;
    return *this;
  }
  operator T &() const { return *object; }
  T *operator&() const { return object; }
};

template <class T>
using rhost_holder = typename std::conditional<
    std::is_default_constructible<T>::value && std::is_move_assignable<T>::value, T, rhost_box<T> >::type;

template <class T> T *rhost_object(T &holder) { return __builtin_addressof(holder); }
template <class T> T *rhost_object(rhost_box<T> &holder) { return &holder; }

template <class Holder> void rhost_write_object(rhost_call *call, unsigned slot, Holder &holder, bool is_by_address) {
  auto object = rhost_object(holder);
  if (object) rhost_write(call, slot, is_by_address ? (const void *)&object : (const void *)object);
}

/* A pointer itself, or where an array or object is. */
template <class T, class = typename std::enable_if<!std::is_pointer<T>::value>::type> T *rhost_locate(T &place) {
  return __builtin_addressof(place);
}
template <class T, class = typename std::enable_if<std::is_pointer<T>::value>::type> T rhost_locate(const T &place) {
  return place;
}

template <class T, class Source> void rhost_assign(T &place, Source &source) { place = source; }
template <class T, size_t length, class Source> void rhost_assign(T (&place)[length], Source &source) {
  for (size_t at = 0; at < length; at++) rhost_assign(place[at], source[at]);
}

/* Assigns a pointer, or copies the array or object that `source` points at. */
template <class T, class Source> void rhost_store(T &place, Source *source) { place = *source; }
template <class T, class Source> void rhost_store(T *&place, Source *source) { place = (T *)source; }
template <class T, size_t length, class Source> void rhost_store(T (&place)[length], Source *source) {
  rhost_assign(place, source);
}

/* The script's string does not outlast the call, so a pointer gets a copy. */
template <class T> void rhost_store_text(T *&place, const char *text) {
  place = text ? (T *)strcpy(new char[strlen(text) + 1], text) : nullptr;
}
template <class T, size_t length> void rhost_store_text(T (&place)[length], const char *text) {
  rhost_copy_text((char *)place, length, text);
}
