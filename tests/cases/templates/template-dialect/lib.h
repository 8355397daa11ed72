#if __cplusplus >= 202002L && __cpp_concepts
template <class T> concept Small = sizeof(T) <= 4;

template <Small T> int kind(T) { return 1; }
template <class T> requires (!Small<T>) int kind(T) { return 2; }
inline auto twice(Small auto value) { return value + value; }
#endif
