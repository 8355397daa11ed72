#include <any>
#include <array>
#include <atomic>
#include <bitset>
#include <chrono>
#include <complex>
#include <condition_variable>
#include <deque>
#include <filesystem>
#include <forward_list>
#include <fstream>
#include <functional>
#include <limits>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <queue>
#include <regex>
#include <set>
#include <shared_mutex>
#include <sstream>
#include <stack>
#include <stdexcept>
#include <string_view>
#include <thread>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <valarray>
#include <variant>
#include <vector>

// A member must have a layout, and a typedef has its spelling and mangled name checked.
#define KNOWN(name, ...) typedef std::__VA_ARGS__ name; struct Holds##name { char before; name member; char after; };

struct Empty {};
struct Order { long bias; bool operator()(int, int) const; };

KNOWN(String, string)
KNOWN(WideString, wstring)
KNOWN(View, string_view)
KNOWN(Vector, vector<std::string>)
KNOWN(Bits, vector<bool>)
KNOWN(Iterator, vector<int>::const_iterator)
KNOWN(Array, array<short, 3>)
KNOWN(NoArray, array<long, 0>)
KNOWN(Pair, pair<char, double>)
KNOWN(Tuple, tuple<char, long, Empty, short>)
KNOWN(Map, map<std::string, int>)
KNOWN(MapIterator, map<int, int>::iterator)
KNOWN(OrderedSet, set<int, Order>)
KNOWN(Multimap, multimap<int, int>)
KNOWN(Table, unordered_map<int, long>)
KNOWN(Members, unordered_set<int>)
KNOWN(List, list<int>)
KNOWN(ForwardList, forward_list<int>)
KNOWN(Deque, deque<int>)
KNOWN(Queue, queue<int>)
KNOWN(Stack, stack<int>)
KNOWN(Heap, priority_queue<int>)
KNOWN(Values, valarray<float>)
KNOWN(Complex, complex<float>)
KNOWN(Unique, unique_ptr<Empty>)
KNOWN(UniqueArray, unique_ptr<int[]>)
typedef std::unique_ptr<int, void (*)(void *)> UniqueFreed;
KNOWN(Shared, shared_ptr<const Empty>)
KNOWN(Weak, weak_ptr<int>)
KNOWN(Optional, optional<short>)
KNOWN(OptionalText, optional<std::string>)
KNOWN(Variant, variant<std::monostate, char, double>)
KNOWN(VariantText, variant<int, std::string>)
KNOWN(TextIn, istringstream)
KNOWN(TextOut, ostringstream)
KNOWN(TextBoth, stringstream)
KNOWN(FileIn, ifstream)
KNOWN(FileOut, ofstream)
KNOWN(FileBoth, fstream)
KNOWN(Any, any)
KNOWN(Function, function<int(const std::string &)>)
KNOWN(Bitset, bitset<65>)
KNOWN(Mutex, mutex)
KNOWN(RecursiveMutex, recursive_mutex)
KNOWN(SharedMutex, shared_mutex)
KNOWN(Condition, condition_variable)
KNOWN(Thread, thread)
KNOWN(Atomic, atomic<long>)
KNOWN(Milliseconds, chrono::milliseconds)
KNOWN(Instant, chrono::steady_clock::time_point)
KNOWN(Path, filesystem::path)
KNOWN(ErrorCode, error_code)
KNOWN(ExceptionPointer, exception_ptr)
KNOWN(Byte, byte)
KNOWN(Storage, aligned_storage_t<5, 4>)
KNOWN(Traits, iterator<std::forward_iterator_tag, int>)
KNOWN(RangeError, out_of_range)
KNOWN(SystemError, system_error)

void streams(std::ostream &, std::istream &, std::iostream &, std::wostream &, std::ifstream &, std::ostringstream &) {}
void unseen(const std::locale &, const std::type_info &, std::initializer_list<int>) {}
void packs(std::variant<int, float> *, std::variant<> *, std::scoped_lock<std::mutex> &, std::index_sequence<0, 1> *) {}
void patterns(const std::regex &) {}
void callbacks(int (*)(int) noexcept, int (*)(int), int (*)(int) throw(), void (*)() noexcept(false)) {}
void methods(int (std::exception::*)() const noexcept, std::vector<void (*)() noexcept> *) {}
std::filesystem::path where() { return {}; }
std::list<int> items() { return {}; }

struct Failure : std::runtime_error { Failure() : runtime_error("") {} const char *what() const noexcept { return ""; } char code; };
struct Problem : std::exception { virtual void explain() {} };
struct Owned : std::enable_shared_from_this<Owned> { char c; };

constexpr auto must_largest = std::numeric_limits<unsigned short>::max();
constexpr auto must_smallest = std::numeric_limits<long>::min();
constexpr auto must_epsilon = std::numeric_limits<float>::epsilon();
constexpr auto must_npos = std::string::npos;
