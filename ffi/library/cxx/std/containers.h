/* The containers, with libstdc++'s layouts and mangled names. */

namespace std {

template <class T, size_t N> struct array {
    T elements[N];
    ELEMENT_TYPES(T)
    typedef T *iterator;
    typedef const T *const_iterator;
};
template <class T> struct array<T, 0> { struct {} elements; };

template <class T, class Allocator = allocator<T>> class vector {
    [[no_unique_address]] Allocator source;
    T *start, *finish, *end_of_storage;
    COPYABLE(vector)
    ELEMENT_TYPES(T)
    typedef __gnu_cxx::__normal_iterator<T *, vector> iterator;
    typedef __gnu_cxx::__normal_iterator<const T *, vector> const_iterator;
};
template <class Allocator> class vector<bool, Allocator> {
    [[no_unique_address]] Allocator source;
    void *state[5];
    COPYABLE(vector)
    typedef bool value_type;
    typedef bool const_reference;
    typedef size_t size_type;
    typedef ptrdiff_t difference_type;
};

#define SEQUENCE(name, words) \
    template <class T, class Allocator = allocator<T>> class name { \
        [[no_unique_address]] Allocator source; \
        void *state[words]; \
        COPYABLE(name) \
        ELEMENT_TYPES(T)

template <class T> class _List_iterator { void *node; };
template <class T> class _List_const_iterator { void *node; };
inline namespace __cxx11 {
SEQUENCE(list, 3)
    typedef _List_iterator<T> iterator;
    typedef _List_const_iterator<T> const_iterator;
};
}
SEQUENCE(forward_list, 1) };
SEQUENCE(deque, 10) };

template <class T, class Container = deque<T>> class queue { Container container; ELEMENT_TYPES(T) };
template <class T, class Container = deque<T>> class stack { Container container; ELEMENT_TYPES(T) };
template <class T, class Container = vector<T>, class Compare = less<T>> class priority_queue {
    Container container;
    Compare compare;
    ELEMENT_TYPES(T)
};
template <class T> class valarray { size_t count; T *elements; COPYABLE(valarray) };

template <class T> class _Rb_tree_iterator { void *node; };
template <class T> class _Rb_tree_const_iterator { void *node; };

#define TREE(name) \
    [[no_unique_address]] Allocator source; \
    Compare compare; \
    void *header[5]; \
    COPYABLE(name) \
    typedef Key key_type;
#define TABLE(name) \
    [[no_unique_address]] Hash hasher; \
    [[no_unique_address]] Equal is_equal; \
    [[no_unique_address]] Allocator source; \
    void *state[7]; \
    COPYABLE(name) \
    typedef Key key_type;
#define MAPPED_TYPES \
    typedef T mapped_type; \
    typedef pair<const Key, T> __entry; \
    ELEMENT_TYPES(__entry)

#define MAP(name) \
    template <class Key, class T, class Compare = less<Key>, class Allocator = allocator<pair<const Key, T>>> \
    class name { \
        TREE(name) \
        MAPPED_TYPES \
        typedef _Rb_tree_iterator<value_type> iterator; \
        typedef _Rb_tree_const_iterator<value_type> const_iterator; \
    }; \
    template <class Key, class T, class Hash = hash<Key>, class Equal = equal_to<Key>, \
              class Allocator = allocator<pair<const Key, T>>> \
    class unordered_##name { TABLE(unordered_##name) MAPPED_TYPES };
#define SET(name) \
    template <class Key, class Compare = less<Key>, class Allocator = allocator<Key>> class name { \
        TREE(name) \
        ELEMENT_TYPES(Key) \
        typedef _Rb_tree_const_iterator<Key> iterator, const_iterator; \
    }; \
    template <class Key, class Hash = hash<Key>, class Equal = equal_to<Key>, class Allocator = allocator<Key>> \
    class unordered_##name { TABLE(unordered_##name) ELEMENT_TYPES(Key) };

MAP(map)
MAP(multimap)
SET(set)
SET(multiset)

}
