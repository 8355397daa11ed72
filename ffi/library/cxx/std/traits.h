/* The type traits and limits that headers use to choose specializations and to write constants. */

namespace std {

inline namespace __cxx11 __attribute__((abi_tag("cxx11"))) {}

enum class byte : unsigned char {};
enum class align_val_t : size_t {};
struct nothrow_t {};

template <class T, T V> struct integral_constant {
    typedef T value_type;
    typedef integral_constant type;
    static constexpr T value = V;
};
template <bool B> using bool_constant = integral_constant<bool, B>;
typedef bool_constant<true> true_type;
typedef bool_constant<false> false_type;
template <class...> using void_t = void;

template <bool B, class T = void> struct enable_if {};
template <class T> struct enable_if<true, T> { typedef T type; };
template <bool B, class T = void> using enable_if_t = typename enable_if<B, T>::type;
template <bool B, class T, class F> struct conditional { typedef T type; };
template <class T, class F> struct conditional<false, T, F> { typedef F type; };
template <bool B, class T, class F> using conditional_t = typename conditional<B, T, F>::type;

#define TRANSFORM(name, usual) \
    template <class T> struct name { typedef usual type; }; \
    template <class T> using name##_t = typename name<T>::type;
#define TRANSFORM_CASE(name, from, to) template <class T> struct name<from> { typedef to type; };

TRANSFORM(remove_const, T) TRANSFORM_CASE(remove_const, const T, T)
TRANSFORM(remove_volatile, T) TRANSFORM_CASE(remove_volatile, volatile T, T)
TRANSFORM(remove_cv, remove_const_t<remove_volatile_t<T>>)
TRANSFORM(remove_reference, T) TRANSFORM_CASE(remove_reference, T &, T) TRANSFORM_CASE(remove_reference, T &&, T)
TRANSFORM(remove_pointer, T) TRANSFORM_CASE(remove_pointer, T *, T) TRANSFORM_CASE(remove_pointer, T *const, T)
TRANSFORM(remove_extent, T) TRANSFORM_CASE(remove_extent, T[], T)
template <class T, size_t N> struct remove_extent<T[N]> { typedef T type; };
TRANSFORM(add_const, const T)
TRANSFORM(add_pointer, remove_reference_t<T> *)
TRANSFORM(__decay, remove_cv_t<T>) TRANSFORM_CASE(__decay, T[], T *)
template <class T, size_t N> struct __decay<T[N]> { typedef T *type; };
template <class R, class... A> struct __decay<R(A...)> { typedef R (*type)(A...); };
TRANSFORM(decay, __decay_t<remove_reference_t<T>>)

#define PREDICATE(name, usual) \
    template <class T> struct name : bool_constant<(usual)> {}; \
    template <class T> constexpr bool name##_v = name<T>::value;
#define PREDICATE_CASE(name, pattern) template <class T> struct name<pattern> : true_type {};

template <class A, class B> struct is_same : bool_constant<__is_same(A, B)> {};
template <class A, class B> constexpr bool is_same_v = __is_same(A, B);
template <class A, class B> struct is_base_of : bool_constant<__is_base_of(A, B)> {};
template <class A, class B> constexpr bool is_base_of_v = __is_base_of(A, B);
PREDICATE(is_const, false) PREDICATE_CASE(is_const, const T)
PREDICATE(is_pointer, false) PREDICATE_CASE(is_pointer, T *) PREDICATE_CASE(is_pointer, T *const)
PREDICATE(is_reference, false) PREDICATE_CASE(is_reference, T &) PREDICATE_CASE(is_reference, T &&)
PREDICATE(is_void, __is_same(remove_cv_t<T>, void))
PREDICATE(is_enum, __is_enum(T))
PREDICATE(is_class, __is_class(T))
PREDICATE(is_union, __is_union(T))
PREDICATE(is_empty, __is_empty(T))
PREDICATE(is_abstract, __is_abstract(T))
PREDICATE(is_final, __is_final(T))

template <size_t Size, size_t Align = 16> struct aligned_storage { union type { alignas(Align) char bytes[Size]; }; };
template <size_t Size, size_t Align = 16> using aligned_storage_t = typename aligned_storage<Size, Align>::type;

struct input_iterator_tag {};
struct output_iterator_tag {};
struct forward_iterator_tag : input_iterator_tag {};
struct bidirectional_iterator_tag : forward_iterator_tag {};
struct random_access_iterator_tag : bidirectional_iterator_tag {};
template <class Category, class T, class Distance = ptrdiff_t, class Pointer = T *, class Reference = T &>
struct iterator {
    typedef Category iterator_category;
    typedef T value_type;
    typedef Distance difference_type;
    typedef Pointer pointer;
    typedef Reference reference;
};

template <class T> struct numeric_limits {
    static constexpr bool is_specialized = false, is_integer = false, is_signed = false;
};
template <class T> struct numeric_limits<const T> : numeric_limits<T> {};

#define INTEGER_LIMITS(T, largest) \
    template <> struct numeric_limits<T> { \
        static constexpr bool is_specialized = true, is_integer = true, is_signed = (T)-1 < 0; \
        static constexpr T max() { return largest; } \
        static constexpr T min() { return is_signed ? -max() - 1 : 0; } \
        static constexpr T lowest() { return min(); } \
    };
#define BOTH_LIMITS(T, largest) INTEGER_LIMITS(signed T, largest) INTEGER_LIMITS(unsigned T, -1)
#define FLOAT_LIMITS(T, P) \
    template <> struct numeric_limits<T> { \
        static constexpr bool is_specialized = true, is_integer = false, is_signed = true; \
        static constexpr T max() { return __##P##_MAX__; } \
        static constexpr T min() { return __##P##_MIN__; } \
        static constexpr T lowest() { return -max(); } \
        static constexpr T epsilon() { return __##P##_EPSILON__; } \
        static constexpr T infinity() { return __builtin_inf(); } \
        static constexpr T quiet_NaN() { return __builtin_nan(""); } \
    };

INTEGER_LIMITS(bool, true)
INTEGER_LIMITS(char, is_signed ? 127 : 255)
INTEGER_LIMITS(wchar_t, __WCHAR_MAX__)
INTEGER_LIMITS(char16_t, -1)
INTEGER_LIMITS(char32_t, -1)
BOTH_LIMITS(char, 127)
BOTH_LIMITS(short, __SHRT_MAX__)
BOTH_LIMITS(int, __INT_MAX__)
BOTH_LIMITS(long, __LONG_MAX__)
BOTH_LIMITS(long long, __LONG_LONG_MAX__)
FLOAT_LIMITS(float, FLT)
FLOAT_LIMITS(double, DBL)
FLOAT_LIMITS(long double, LDBL)

PREDICATE(is_integral, numeric_limits<T>::is_integer)
PREDICATE(is_arithmetic, numeric_limits<T>::is_specialized)
PREDICATE(is_floating_point, is_arithmetic_v<T> && !is_integral_v<T>)
PREDICATE(is_signed, numeric_limits<T>::is_signed)
PREDICATE(is_unsigned, is_integral_v<T> && !is_signed_v<T>)

}
