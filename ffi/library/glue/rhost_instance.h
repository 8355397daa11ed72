/* What the instances of C++ templates are written with. An instance tells rhost of its types through the text of
   __PRETTY_FUNCTION__, which rhost finds in the compiled library. */
#include <string>
#include <vector>

#include <stdint.h>

namespace {

/* Leaves "rhost_note() [with long int Slot = ...; ...; T = ...]" in the library. */
template <long Slot, size_t Size, size_t Align, class T> inline void rhost_note() {
  __asm__ volatile("" : : "r"(__PRETTY_FUNCTION__));
}

/* An argument that rhost made for this call alone. */
template <class T> T &&rhost_temporary(const T &value) { return const_cast<T &&>(value); }
template <class T> typename std::remove_reference<T>::type &rhost_named();
/* An object as a temporary: a copy, unless it cannot be copied. */
template <class T, size_t = sizeof(T)>
typename std::conditional<std::is_copy_constructible<T>::value, T, T &&>::type rhost_moved(T &object) {
  return static_cast<typename std::conditional<std::is_copy_constructible<T>::value, T &, T &&>::type>(object);
}
/* A temporary only if it cannot be copied, and otherwise itself. */
template <class T, size_t = sizeof(T)>
typename std::conditional<std::is_copy_constructible<T>::value, T &, T &&>::type rhost_spent(T &object) {
  return static_cast<typename std::conditional<std::is_copy_constructible<T>::value, T &, T &&>::type>(object);
}

/* A list for a pointer. One of strings is as `argv`. */
template <class T> std::vector<T> &rhost_elements(std::vector<T> &list) { return list; }
template <class C> std::vector<const C *> rhost_elements(std::vector<std::basic_string<C>> &list) {
  std::vector<const C *> texts(list.size() + 1);
  for (size_t at = 0; at < list.size(); at++) texts[at] = list[at].c_str();
  return texts;
}

template <class T> std::vector<unsigned char> rhost_as_bytes(const std::vector<T> &list) {
  for (T number : list)
    if (number < 0 || number > 255) throw "a list of bytes has a number outside 0 to 255";
  return {list.begin(), list.end()};
}

/* A number as another type. A template, as `rhost_enumerate` is. */
template <class To, class T> To rhost_number(T value) { return static_cast<To>(value); }

/* An integer where an enumerator is wanted. */
struct rhost_enumerator {
  long value;
  template <class T, class = typename std::enable_if<std::is_enum<T>::value>::type> operator T() const {
    return static_cast<T>(value);
  }
};
/* A template, so that a call which does not take one is passed over and is no error. */
template <class T> rhost_enumerator rhost_enumerate(T value) { return {value}; }

/* What a Lua function returned. rhost fills it in, and `text` is from malloc. */
struct rhost_answer {
  enum : int64_t { nil, boolean, integer, real, string } kind;
  int64_t as_integer;
  double as_real;
  char *text;
  size_t length;
};

/* The same, as whichever type the template wants. */
class rhost_reply {
  template <class T>
  using is_number = typename std::enable_if<std::is_arithmetic<T>::value && !std::is_same<T, char>::value>::type;
  rhost_answer answer;
  std::string text;

public:
  explicit rhost_reply(const rhost_answer &given) : answer(given), text(given.text ? given.text : "", given.length) {
    free(given.text);
  }
  bool is_true() const { return answer.kind > answer.boolean || answer.as_integer; }
  long double number() const { return answer.kind == answer.real ? answer.as_real : (long double)answer.as_integer; }

  template <class T, class = is_number<T>> operator T() const {
    return std::is_same<T, bool>::value ? T(is_true()) : T(number());
  }
  operator std::string() const { return text; }

  /* For rhost, which frees it. */
  rhost_answer *pass_back() const {
    rhost_answer *copy = (rhost_answer *)memcpy(malloc(sizeof answer), &answer, sizeof answer);
    copy->text = (char *)memcpy(malloc(text.size() + 1), text.data(), text.size());
    return copy;
  }
};

#define RHOST_WITH_NUMBER template <class T, class = typename std::enable_if<std::is_arithmetic<T>::value>::type>
#define RHOST_BINARY(op)                                                                         \
  inline auto operator op(const rhost_reply &a, const rhost_reply &b) { return a.number() op b.number(); } \
  RHOST_WITH_NUMBER auto operator op(const rhost_reply &a, T b) { return a.number() op b; }      \
  RHOST_WITH_NUMBER auto operator op(T a, const rhost_reply &b) { return a op b.number(); }
#define RHOST_ARITHMETIC(op) \
  RHOST_BINARY(op) RHOST_WITH_NUMBER T &operator op##=(T &a, const rhost_reply &b) { return a op##= b.number(); }
RHOST_ARITHMETIC(+) RHOST_ARITHMETIC(-) RHOST_ARITHMETIC(*) RHOST_ARITHMETIC(/)
RHOST_BINARY(==) RHOST_BINARY(!=) RHOST_BINARY(<) RHOST_BINARY(<=) RHOST_BINARY(>) RHOST_BINARY(>=)

/* Lua copies a value, and refers to an object. */
template <class T, class Plain = typename std::decay<T>::type>
using rhost_seen = typename std::conditional<
    !std::is_class<Plain>::value && !std::is_union<Plain>::value, Plain,
    typename std::conditional<std::is_same<Plain, std::string>::value, const Plain, typename std::remove_reference<T>::type>::type &>::type;

/* A Lua function. The arguments that a template calls it with decide its signature. */
template <long Slot> struct rhost_callable {
  uintptr_t closure;

  template <class... A> rhost_reply operator()(A &&...arguments) const {
    typedef void Signature(uintptr_t, rhost_seen<A>...);
    rhost_note<Slot, 0, 0, Signature>();
    rhost_answer answer = {};
    ((Signature *)closure)((uintptr_t)&answer, arguments...);
    return rhost_reply(answer);
  }
};
template <long Slot, class T> rhost_callable<Slot> rhost_call_back(T closure) { return {closure}; }

/* An object that outlives the expression stays a reference, and anything else becomes a value. */
template <class T, bool = std::is_lvalue_reference<T>::value> struct rhost_given {
  typedef typename std::decay<T>::type type;
};
template <class T> struct rhost_given<T &, true> {
  static const bool is_kept = RHOST_KEEPS_REFERENCES && !std::is_const<T>::value && !std::is_function<T>::value;
  typedef typename std::conditional<is_kept, T &, rhost_seen<T &>>::type type;
};

struct rhost_passed_back {
  rhost_answer *answer;
  rhost_passed_back(const rhost_reply &reply) : answer(reply.pass_back()) {}
};
template <> struct rhost_given<rhost_reply, false> { typedef rhost_passed_back type; };

#define RHOST_RETURN(...) return static_cast<typename rhost_given<decltype((__VA_ARGS__))>::type>(__VA_ARGS__)

template <class T, class Source> T rhost_convert(Source &source) { return static_cast<T>(source); }

template <class Stream, class T> auto rhost_print(T &value) -> decltype(rhost_named<Stream>() << value, std::string()) {
  Stream stream;
  stream << value;
  return stream.str();
}

struct rhost_entries {
  /* The instance itself. For an object by value, also the same with `new`, and its `delete`. */
  void *run, *make, *drop;
};

template <long Position, class Instance, class R, class... A>
typename std::enable_if<std::is_class<R>::value || std::is_union<R>::value, rhost_entries>::type
rhost_describe(R (*run)(A...)) {
  struct boxed {
    static R *make(A... arguments) { return ::new R(Instance::run(static_cast<A &&>(arguments)...)); }
    static void drop(R *object) { ::delete object; }
  };
  rhost_note<-1 - Position, sizeof(R), alignof(R), R>();
  return {(void *)run, (void *)boxed::make, (void *)boxed::drop};
}

template <long Position, class Instance, class R, class... A>
typename std::enable_if<!std::is_class<R>::value && !std::is_union<R>::value, rhost_entries>::type
rhost_describe(R (*run)(A...)) {
  rhost_note<-1 - Position, 0, 0, R>();
  return {(void *)run, nullptr, nullptr};
}

}
