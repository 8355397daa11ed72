// What only a C++ compiler can do for rhost: catch exceptions, read run-time types, and reach operator new and shared_ptr's counts.
// src/call/cxx.rs declares these functions.

// The views below read plain words as library types.
#pragma GCC optimize("no-strict-aliasing")

#include <cxxabi.h>

#include <cstdint>
#include <cstdio>
#include <cstring>
#include <exception>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <typeinfo>

namespace {

struct Caught {
  void *exception;
  const char *mangled_type;
  const char *what;
  bool is_standard;
  bool is_thrown;
};

// rax and xmm0.
struct Registers {
  uint64_t word;
  double real;
};

// libstdc++'s smart pointers are plain words, so one can be made to stand for a reference that Rust holds.
template <class T, class Words> T &view(Words &words) {
  static_assert(sizeof(T) == sizeof(Words));
  return *std::launder(reinterpret_cast<T *>(&words));
}

struct SharedWords {
  void *object;
  void *control;
};

std::shared_ptr<void> &as_shared(SharedWords &words) { return view<std::shared_ptr<void>>(words); }

template <class Number> const char *spell(Number number) {
  static thread_local char text[32];
  std::snprintf(text, sizeof text, "%.19Lg", static_cast<long double>(number));
  return text;
}

// Describes the exception being handled.
void describe(Caught &caught) {
  caught = Caught{};
  caught.is_thrown = true;
  new (&caught.exception) std::exception_ptr(std::current_exception());
  if (!caught.exception) return;  // Another language threw it.
  caught.mangled_type = abi::__cxa_current_exception_type()->name();
  try {
    throw;
  } catch (const std::exception &error) {
    caught.what = error.what();
    caught.is_standard = true;
  } catch (const std::string &text) {
    caught.what = text.c_str();
  } catch (const char *text) {
    caught.what = text;
  } catch (int number) {
    caught.what = spell(number);
  } catch (long number) {
    caught.what = spell(number);
  } catch (double number) {
    caught.what = spell(number);
  } catch (...) {
  }
}

// The type with this name among `type` and its bases.
const std::type_info *find_type(const std::type_info *type, std::string_view name) {
  if (name == type->name()) return type;
  if (auto single = dynamic_cast<const abi::__si_class_type_info *>(type)) return find_type(single->__base_type, name);
  if (auto many = dynamic_cast<const abi::__vmi_class_type_info *>(type)) {
    const abi::__base_class_type_info *bases = many->__base_info;
    for (unsigned at = 0; at < many->__base_count; at++) {
      if (auto found = find_type(bases[at].__base_type, name)) return found;
    }
  }
  return nullptr;
}

using Visit = void (*)(void *context, const char *name, void *part);

// `type`, then each of its public bases, with where that part of `object` is.
void visit_classes(const std::type_info *type, char *object, Visit visit, void *context) {
  visit(context, type->name(), object);
  if (auto single = dynamic_cast<const abi::__si_class_type_info *>(type)) {
    visit_classes(single->__base_type, object, visit, context);
  } else if (auto many = dynamic_cast<const abi::__vmi_class_type_info *>(type)) {
    const abi::__base_class_type_info *bases = many->__base_info;
    for (unsigned at = 0; at < many->__base_count; at++) {
      ptrdiff_t offset = bases[at].__offset();
      if (bases[at].__is_virtual_p()) offset = *reinterpret_cast<ptrdiff_t *>(*reinterpret_cast<char **>(object) + offset);
      if (bases[at].__is_public_p()) visit_classes(bases[at].__base_type, object + offset, visit, context);
    }
  }
}

bool is_over_aligned(size_t align) { return align > __STDCPP_DEFAULT_NEW_ALIGNMENT__; }

// Does nothing until it is armed, since shared_ptr calls its deleter when it cannot allocate.
// A control block for std::shared_ptr and boost::shared_ptr alike. The two have the same counts and the same virtual
// functions, of which Boost has two more.
struct Control {
  int uses = 1, observers = 1;
  void (*deleter)(void *);
  void *context;

  Control(void (*deleter)(void *), void *context) : deleter(deleter), context(context) {}
  virtual ~Control() = default;
  virtual void dispose() noexcept { deleter(context); }
  virtual void destroy() noexcept { delete this; }
  virtual void *get_deleter(const std::type_info &) noexcept { return nullptr; }
  virtual void *get_local_deleter(const std::type_info &) noexcept { return nullptr; }
  virtual void *get_untyped_deleter() noexcept { return nullptr; }
};

}  // namespace

extern "C" {

bool rhost_try(void (*body)(void *), void *context, Caught *caught) {
  try {
    body(context);
    return true;
  } catch (abi::__forced_unwind &) {
    throw;  // The thread is being cancelled.
  } catch (...) {
    describe(*caught);
    return false;
  }
}

// Passes on every argument register as it stands. The call is variadic, so that it sets `al`.
Registers rhost_try_registers(uint64_t a, uint64_t b, uint64_t c, uint64_t d, uint64_t e, uint64_t f, double s, double t,
                              double u, double v, double w, double x, double y, double z, Registers (*code)(...),
                              Caught *caught) {
  try {
    return code(a, b, c, d, e, f, s, t, u, v, w, x, y, z);
  } catch (abi::__forced_unwind &) {
    throw;
  } catch (...) {
    describe(*caught);
    return {};
  }
}

// Takes over the reference.
void rhost_exception_rethrow(void *exception) { std::rethrow_exception(std::move(view<std::exception_ptr>(exception))); }

void rhost_exception_release(void *exception) { view<std::exception_ptr>(exception).~exception_ptr(); }

void *rhost_exception_as(void *exception, const char *name, size_t length) {
  if (!exception) return nullptr;
  const std::type_info *thrown = view<std::exception_ptr>(exception).__cxa_exception_type();
  const std::type_info *wanted = find_type(thrown, {name, length});
  void *object = exception;
  return wanted && (wanted == thrown || wanted->__do_catch(thrown, &object, 1)) ? object : nullptr;
}

void rhost_exception_classes(void *exception, Visit visit, void *context) noexcept {
  if (!exception) return;
  visit_classes(view<std::exception_ptr>(exception).__cxa_exception_type(), static_cast<char *>(exception), visit, context);
}

void rhost_dynamic_classes(char *object, Visit visit, void *context) noexcept {
  void **table = *reinterpret_cast<void ***>(object);
  // A library that was built with -fno-rtti leaves the type out.
  if (!table || !table[-1]) return;
  visit_classes(static_cast<std::type_info *>(table[-1]), object + reinterpret_cast<ptrdiff_t>(table[-2]), visit, context);
}

void *rhost_new(size_t size, size_t align) noexcept {
  if (is_over_aligned(align)) return operator new(size, std::align_val_t(align), std::nothrow);
  // The form that throws is quicker, but valgrind and the sanitizers abort when it fails.
  if (size > 4096) return operator new(size, std::nothrow);
  try {
    return operator new(size);
  } catch (...) {
    return nullptr;
  }
}

void rhost_delete(void *block, size_t align) noexcept {
  is_over_aligned(align) ? operator delete(block, std::align_val_t(align)) : operator delete(block);
}

void *rhost_shared_create(void *, void (*deleter)(void *), void *context) noexcept {
  return new (std::nothrow) Control(deleter, context);
}

void rhost_shared_retain(void *control) noexcept {
  SharedWords words{nullptr, control}, copy;
  new (&copy) std::shared_ptr<void>(as_shared(words));
}

void rhost_shared_observe(void *control) noexcept {
  SharedWords words{nullptr, control}, copy;
  new (&copy) std::weak_ptr<void>(view<std::weak_ptr<void>>(words));
}

void rhost_shared_stop_observing(void *control) noexcept {
  SharedWords words{nullptr, control};
  view<std::weak_ptr<void>>(words).~weak_ptr();
}

void rhost_shared_release(void *control) {
  SharedWords words{nullptr, control};
  as_shared(words).~shared_ptr();
}

long rhost_shared_count(void *control) noexcept {
  SharedWords words{nullptr, control};
  return as_shared(words).use_count();
}
}
