/* Strings, smart pointers and other single values, with libstdc++'s layouts and mangled names. */

/* Special members that have no symbol. They make a class travel by address, as the real ones do. */
#define COPYABLE(name) \
  public: \
    inline name(); \
    inline name(const name &); \
    inline name &operator=(const name &); \
    inline ~name();
#define UNCOPYABLE(name) \
  public: \
    inline name(); \
    name(const name &) = delete; \
    name &operator=(const name &) = delete; \
    inline ~name();

#define ELEMENT_TYPES(T) \
  public: \
    typedef T value_type; \
    typedef T &reference; \
    typedef const T &const_reference; \
    typedef T *pointer; \
    typedef const T *const_pointer; \
    typedef size_t size_type; \
    typedef ptrdiff_t difference_type;

namespace __gnu_cxx {
template <class Pointer, class Container> class __normal_iterator { Pointer current; };
}

namespace std {

template <class T> class allocator { COPYABLE(allocator) ELEMENT_TYPES(T) };
template <class T> struct char_traits;
template <class T> struct hash {};
template <class T = void> struct less {};
template <class T = void> struct greater {};
template <class T = void> struct equal_to {};
template <class T> struct default_delete {};
template <class Argument, class Result> struct unary_function {
    typedef Argument argument_type;
    typedef Result result_type;
};
template <class First, class Second, class Result> struct binary_function {
    typedef First first_argument_type;
    typedef Second second_argument_type;
    typedef Result result_type;
};

inline namespace __cxx11 {
template <class C, class Traits = char_traits<C>, class Allocator = allocator<C>> class basic_string {
    [[no_unique_address]] Allocator source;
    C *text;
    size_t count;
    char local[16];
    COPYABLE(basic_string)
    ELEMENT_TYPES(C)
    typedef __gnu_cxx::__normal_iterator<C *, basic_string> iterator;
    typedef __gnu_cxx::__normal_iterator<const C *, basic_string> const_iterator;
    static constexpr size_t npos = -1;
};
}
typedef basic_string<char> string;
typedef basic_string<wchar_t> wstring;
typedef basic_string<char16_t> u16string;
typedef basic_string<char32_t> u32string;

template <class C, class Traits = char_traits<C>> class basic_string_view {
    size_t count;
    const C *text;
    ELEMENT_TYPES(C)
    static constexpr size_t npos = -1;
};
typedef basic_string_view<char> string_view;
typedef basic_string_view<wchar_t> wstring_view;
typedef basic_string_view<char16_t> u16string_view;
typedef basic_string_view<char32_t> u32string_view;

template <class T, class Deleter = default_delete<T>> class unique_ptr {
    [[no_unique_address]] Deleter deleter;
    remove_extent_t<T> *object;
    UNCOPYABLE(unique_ptr)
    typedef remove_extent_t<T> element_type;
    typedef element_type *pointer;
};
template <class T> class auto_ptr {
    T *object;
    UNCOPYABLE(auto_ptr)
    typedef T element_type;
};
template <class T> class shared_ptr {
    remove_extent_t<T> *object;
    void *counts;
    COPYABLE(shared_ptr)
    typedef remove_extent_t<T> element_type;
};
template <class T> class weak_ptr {
    void *object, *counts;
    COPYABLE(weak_ptr)
};
template <class T> class enable_shared_from_this {
    void *object, *counts;
    COPYABLE(enable_shared_from_this)
};

template <class First, class Second> struct pair {
    typedef First first_type;
    typedef Second second_type;
    First first;
    Second second;
    pair() {}
};

/* The elements of a tuple lie in reverse order. */
template <class T, bool IsEmpty = __is_empty(T)> class __element { T element; };
template <class T> class __element<T, true> { [[no_unique_address]] T element; };
template <class... T> class __elements {};
template <class Head, class... Tail> class __elements<Head, Tail...> : __elements<Tail...>, __element<Head> {};
template <class... T> class tuple : __elements<T...> {
  public:
    inline tuple();
    inline tuple(const tuple &);
};

template <class T> class complex;
template <> class complex<float> { _Complex float number; };
template <> class complex<double> { _Complex double number; };
template <> class complex<long double> { _Complex long double number; };

template <class T> class optional {
    union { struct {} nothing; T payload; };
    bool is_engaged;
};
struct monostate {};
template <class... T> union __alternatives {};
template <class Head, class... Tail> union __alternatives<Head, Tail...> { Head head; __alternatives<Tail...> tail; };
template <class... T> class variant { __alternatives<T...> storage; unsigned char index; };
class any { void *manager, *storage; COPYABLE(any) };
template <class Signature> class function { void *storage[2], *manager, *invoker; COPYABLE(function) };
template <class T> class reference_wrapper { T *object; inline reference_wrapper(T &); };
template <class T> class initializer_list { const T *elements; size_t count; };
constexpr size_t dynamic_extent = -1;
template <class T, size_t Extent = dynamic_extent> class span { T *elements; ELEMENT_TYPES(T) };
template <class T> class span<T, dynamic_extent> { T *elements; size_t count; ELEMENT_TYPES(T) };
class strong_ordering { signed char sign; };
class weak_ordering { signed char sign; };
class partial_ordering { signed char sign; };
template <size_t N> class bitset { unsigned long words[(N + 63) / 64]; };
template <> class bitset<0> {};

/* These have no layout here. Their packs and default arguments are part of the symbols that mention them. */
template <class... Mutex> class scoped_lock;
template <class T, T... Values> struct integer_sequence;
template <size_t... Values> using index_sequence = integer_sequence<size_t, Values...>;
template <class Outer, class... Inner> class scoped_allocator_adaptor;
inline namespace __cxx11 {
template <class C> class regex_traits;
template <class C, class Traits = regex_traits<C>> class basic_regex;
}
typedef basic_regex<char> regex;

}
