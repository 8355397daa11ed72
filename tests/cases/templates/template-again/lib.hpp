template <class T> int size_of(T) { return sizeof(T); }
template <class T> T narrowed(long value) { return static_cast<T>(value); }
template <int N> int times(int value) { return N * value; }

enum Side { Left, Right };
template <class T> int turned(Side side, T by) { return side == Left ? -by : by; }
