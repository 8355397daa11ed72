/* Exceptions, threads, time, streams and files, with libstdc++'s layouts and mangled names. */

namespace std {

class exception {
  public:
    exception() {}
    virtual ~exception();
    virtual const char *what() const;
};

#define PLAIN_EXCEPTION(name) \
    class name : public exception { \
      public: \
        name() {} \
        virtual ~name(); \
        virtual const char *what() const; \
    };
#define ERROR_MEMBERS(name) \
  public: \
    explicit name(const string &message); \
    explicit name(const char *message); \
    virtual ~name();
#define ERROR_FAMILY(name) \
    class name : public exception { \
        void *message; \
        ERROR_MEMBERS(name) \
        name(const name &); \
        name &operator=(const name &); \
        virtual const char *what() const; \
    };
#define ERROR(name, family) class name : public family { ERROR_MEMBERS(name) };

PLAIN_EXCEPTION(bad_exception)
PLAIN_EXCEPTION(bad_alloc)
PLAIN_EXCEPTION(bad_cast)
PLAIN_EXCEPTION(bad_typeid)
PLAIN_EXCEPTION(bad_function_call)
PLAIN_EXCEPTION(bad_weak_ptr)
ERROR_FAMILY(logic_error)
ERROR(domain_error, logic_error)
ERROR(invalid_argument, logic_error)
ERROR(length_error, logic_error)
ERROR(out_of_range, logic_error)
ERROR_FAMILY(runtime_error)
ERROR(range_error, runtime_error)
ERROR(overflow_error, runtime_error)
ERROR(underflow_error, runtime_error)

inline namespace _V2 { class error_category; }
class error_code {
    int number;
    const error_category *origin;
  public:
    inline error_code();
};
class system_error : public runtime_error {
    error_code cause;
  public:
    inline system_error(error_code cause = error_code());
    virtual ~system_error();
};
namespace __exception_ptr { class exception_ptr { void *object; COPYABLE(exception_ptr) }; }
using __exception_ptr::exception_ptr;

/* Zeroed memory is an unlocked mutex, unless it is to be recursive. None needs destroying. */
#define LOCK(name, bytes, body) \
    class name { \
        long state[(bytes) / 8]; \
      public: \
        inline name() body \
        name(const name &) = delete; \
        name &operator=(const name &) = delete; \
    };
#ifdef __aarch64__
#define MUTEX_SIZE 48
#else
#define MUTEX_SIZE 40
#endif

LOCK(mutex, MUTEX_SIZE, {})
LOCK(timed_mutex, MUTEX_SIZE, {})
LOCK(shared_mutex, 56, {})
LOCK(recursive_mutex, MUTEX_SIZE, ;)
class condition_variable { long state[6]; UNCOPYABLE(condition_variable) };
class thread { unsigned long handle; UNCOPYABLE(thread) };

template <class T> class atomic {
    _Atomic(T) state;
  public:
    atomic() = default;
    atomic(const atomic &) = delete;
    atomic &operator=(const atomic &) = delete;
    inline atomic(T);
};
typedef atomic<bool> atomic_bool;
typedef atomic<int> atomic_int;
typedef atomic<unsigned> atomic_uint;
typedef atomic<long> atomic_long;
typedef atomic<size_t> atomic_size_t;

template <intmax_t Numerator, intmax_t Denominator = 1> struct ratio {};
typedef ratio<1, 1000> milli;
typedef ratio<1, 1000000> micro;
typedef ratio<1, 1000000000> nano;

namespace chrono {
template <class Count, class Period = ratio<1>> class duration { Count ticks; };
typedef duration<int64_t, nano> nanoseconds;
typedef duration<int64_t, micro> microseconds;
typedef duration<int64_t, milli> milliseconds;
typedef duration<int64_t> seconds;
typedef duration<int64_t, ratio<60>> minutes;
typedef duration<int64_t, ratio<3600>> hours;
template <class Clock, class Duration = typename Clock::duration> class time_point { Duration since_epoch; };

#define CLOCK(name) \
    struct name { \
        typedef nanoseconds duration; \
        typedef chrono::time_point<name, duration> time_point; \
    };
inline namespace _V2 {
CLOCK(system_clock)
CLOCK(steady_clock)
typedef system_clock high_resolution_clock;
}
}

class locale { void *shared; COPYABLE(locale) };

typedef ptrdiff_t streamsize;
typedef long streamoff;

#define STREAM(name) \
    template <class C, class Traits = char_traits<C>> class basic_##name; \
    typedef basic_##name<char> name; \
    typedef basic_##name<wchar_t> w##name;
#define STRING_STREAM(name) \
    inline namespace __cxx11 { \
    template <class C, class Traits = char_traits<C>, class Allocator = allocator<C>> class basic_##name; \
    } \
    typedef basic_##name<char> name;

STREAM(ios)
STREAM(streambuf)
STREAM(istream)
STREAM(ostream)
STREAM(iostream)
STREAM(ifstream)
STREAM(ofstream)
STREAM(fstream)
STRING_STREAM(istringstream)
STRING_STREAM(ostringstream)
STRING_STREAM(stringstream)

/* The streams of `char`. libstdc++ exports every member that is declared here. */
enum _Ios_Openmode { _S_app = 1, _S_ate = 2, _S_bin = 4, _S_in = 8, _S_out = 16, _S_trunc = 32, _S_end = 1 << 16 };
class ios_base {
    long state[26];
  protected:
    ios_base();
  public:
    typedef _Ios_Openmode openmode;
    ios_base(const ios_base &) = delete;
    ios_base &operator=(const ios_base &) = delete;
    virtual ~ios_base();
};
template <> class basic_ios<char> : public ios_base {
    void *facets[6];
  public:
    virtual ~basic_ios();
    bool good() const;
    bool eof() const;
    bool fail() const;
};
template <> class basic_ostream<char> : public virtual ios { public: virtual ~basic_ostream(); };
template <> class basic_istream<char> : public virtual ios { streamsize count; public: virtual ~basic_istream(); };
template <> class basic_iostream<char> : public istream, public ostream { public: virtual ~basic_iostream(); };

#define STREAM_BODY(name, base, words, mode) \
    template <> class basic_##name<char> : public base { \
        void *buffer[words]; \
      public: \
        basic_##name(); \
        explicit basic_##name(const string &, _Ios_Openmode = std::_Ios_Openmode(mode)); \
        virtual ~basic_##name();
#define STRING_STREAM_BODY(name, base, mode) \
    inline namespace __cxx11 { STREAM_BODY(name, base, 13, mode) string str() const; void str(const string &); }; }
#define FILE_STREAM_BODY(name, base, mode) STREAM_BODY(name, base, 30, mode) bool is_open(); void close(); };

STRING_STREAM_BODY(istringstream, istream, std::_S_in)
STRING_STREAM_BODY(ostringstream, ostream, std::_S_out)
STRING_STREAM_BODY(stringstream, iostream, std::_S_in | std::_S_out)
FILE_STREAM_BODY(ifstream, istream, std::_S_in)
FILE_STREAM_BODY(ofstream, ostream, std::_S_out)
FILE_STREAM_BODY(fstream, iostream, std::_S_in | std::_S_out)

namespace filesystem {
inline namespace __cxx11 __attribute__((abi_tag("cxx11"))) {
class path { string text; void *parts; COPYABLE(path) };
}
}

}
