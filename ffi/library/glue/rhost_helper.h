/* What every helper starts with: the table that rhost fills in, and what the generated pieces are written with. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "lua.h"

#ifdef __cplusplus
#define RHOST_EXPORT extern "C" __attribute__((visibility("default")))
#else
#define RHOST_EXPORT __attribute__((visibility("default")))
#endif

typedef struct rhost_binding {
  const char *name;
  void *variable;
} rhost_binding;

static const void *rhost_module;

static const rhost_binding rhost_table[] = {
#define RHOST_BIND(result, name, parameters) {#name, &name},
#include "rhost_bindings.h"
#undef RHOST_BIND
    {"rhost_module", &rhost_module},
    {0, 0}};

RHOST_EXPORT const rhost_binding *rhost_bindings(void) { return rhost_table; }

/* Tells rhost which module's types are meant. */
#define RHOST_MODULE rhost_module

/* As much of a running call as a driver reads for itself. */
struct rhost_call {
  char *slots;
  const size_t *offsets;
  /* A Lua error may jump over rhost's part of the call. */
  int is_bare;
};

/* The start of a driver's frame. */
typedef struct rhost_state {
  rhost_call *call;
  /* How many arguments the script passed. */
  int given;
  /* The parameter at which rhost's own conversions failed, or all ones. */
  unsigned refused;
  /* 2n + 1 once the `in` typemap of parameter n has begun, and 2n + 2 once it has ended. */
  unsigned stage;
  /* The steps ended by `SWIG_fail`. */
  int has_failed;
  /* `freearg` has begun. */
  int is_clean;
  /* In C++, the `rhost_guard`. */
  void *guard;
} rhost_state;

#define RHOST_CALL (rhost_frame->rhost.call)
/* As `rhost_read` and `rhost_write`, for a variable of the size of the integer `type`. */
#define RHOST_SLOT(slot) (RHOST_CALL->slots + RHOST_CALL->offsets[slot])
#define RHOST_READ(slot, variable, type) __builtin_memcpy((void *)&(variable), RHOST_SLOT(slot), sizeof(type))
#define RHOST_WRITE(slot, variable, type)                                    \
  do {                                                                       \
    type rhost_narrow;                                                       \
    long long rhost_word;                                                    \
    __builtin_memcpy(&rhost_narrow, (void *)&(variable), sizeof(type));      \
    rhost_word = rhost_narrow;                                               \
    __builtin_memcpy(RHOST_SLOT(slot), &rhost_word, sizeof rhost_word);      \
  } while (0)
#define RHOST_GIVEN(index) (rhost_frame->rhost.given >= (index))
#define RHOST_REACHES(parameter) (rhost_frame->rhost.refused > (parameter))
#define RHOST_STAGE (rhost_frame->rhost.stage)
#define RHOST_IS_SET(variable) rhost_has_bits((const char *)&(variable), sizeof(variable))

static inline int rhost_has_bits(const char *bytes, size_t count) {
  while (count > 0 && !bytes[count - 1]) count--;
  return count > 0;
}

typedef int (*rhost_steps)(lua_State *, void *frame);

/* Gives the number of results, or -1 with an error on the stack. */
static inline int rhost_run(lua_State *L, rhost_state *state, void *frame, rhost_steps steps, rhost_steps cleanup) {
  int results = rhost_protect(L, steps, frame);
  if (cleanup && !state->is_clean) {
    int top = lua_gettop(L);
    state->is_clean = 1;
    if (rhost_protect(L, cleanup, frame) < 0 && results >= 0) return -1;
    lua_settop(L, top);
  }
  return results;
}

static inline int rhost_at_least_none(int results) { return results > 0 ? results : 0; }

static inline void rhost_copy_text(char *target, size_t size, const char *text) {
  strncpy(target, text ? text : "", size);
  if (size) target[size - 1] = 0;
}

#ifdef __cplusplus
#include "rhost_cxx.h"
#else

#define rhost_drive(L, state, frame, steps, cleanup) \
  (!(rhost_steps)(cleanup) && (state)->call->is_bare ? rhost_at_least_none(steps(L, frame)) : rhost_run(L, state, frame, steps, cleanup))

#define RHOST_POINTER_CLASS 5
#define rhost_is_address(place) (__builtin_classify_type(place) == RHOST_POINTER_CLASS)
#define rhost_is_pointer(place) \
  (rhost_is_address(place) && __builtin_types_compatible_p(__typeof__(place), __typeof__((void)0, place)))

/* A pointer itself, or where an array or struct is. */
#define rhost_locate(place) __builtin_choose_expr(rhost_is_address(place), place, &(place))

/* Assigns a pointer, or copies the array or struct that `source` points at. */
#define rhost_store(place, source) \
  memmove((void *)&(place), rhost_is_pointer(place) ? (const void *)&(source) : (const void *)(source), sizeof(place))

/* The script's string does not outlast the call, so a pointer gets a copy. */
#define rhost_store_text(place, text)                                          \
  do {                                                                         \
    if (rhost_is_pointer(place)) {                                             \
      char *rhost_copy = (text) ? __builtin_strdup(text) : NULL;               \
      rhost_store(place, rhost_copy);                                          \
    } else {                                                                   \
      rhost_copy_text((char *)&(place), sizeof(place), text);                  \
    }                                                                          \
  } while (0)

#endif

#include "swig_runtime.h"
#include "swig_arrays.h"
