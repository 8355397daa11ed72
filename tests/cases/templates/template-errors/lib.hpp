#include <algorithm>
#include <vector>

struct Opaque {};
class Guarded { template <class T> int secret(T) { return 1; } public: template <class T> int secret(T, T) { return 2; } };
template <class T> void order(T item) { std::vector<T> items{item}; std::sort(items.begin(), items.end()); }
template <class T> int size() { return sizeof(T); }
