/* The part of SWIG's Lua runtime that interfaces use, working on rhost's handles. */
#define SWIGLUA
#define SWIG_VERSION 0x040100
#define SWIG_RUNTIME_VERSION "4"

#define SWIGUNUSED __attribute__((unused))
#define SWIGUNUSEDPARM(name) name SWIGUNUSED
#define SWIGINLINE inline
#define SWIGINTERN static SWIGUNUSED
#define SWIGINTERNINLINE static inline
#define SWIGRUNTIME static SWIGUNUSED
#define SWIGRUNTIMEINLINE static inline
#define SWIGEXPORT __attribute__((visibility("default")))
#define SWIGSTDCALL
#define SWIGTEMPLATEDISAMBIGUATOR template
#define SWIG_QUOTE_STRING(text) #text
#define SWIG_EXPAND_AND_QUOTE_STRING(text) SWIG_QUOTE_STRING(text)
#define SWIG_STD_MOVE(value) std::move(value)
#define SWIG_as_voidptr(pointer) ((void *)(pointer))
#define SWIG_as_voidptrptr(pointer) ((void **)(pointer))

#define SWIG_OK 0
#define SWIG_ERROR (-1)
#define SWIG_UnknownError (-1)
#define SWIG_IOError (-2)
#define SWIG_RuntimeError (-3)
#define SWIG_IndexError (-4)
#define SWIG_TypeError (-5)
#define SWIG_DivisionByZero (-6)
#define SWIG_OverflowError (-7)
#define SWIG_SyntaxError (-8)
#define SWIG_ValueError (-9)
#define SWIG_SystemError (-10)
#define SWIG_AttributeError (-11)
#define SWIG_MemoryError (-12)
#define SWIG_NullReferenceError (-13)
#define SWIG_ERROR_RELEASE_NOT_OWNED (-200)
#define SWIG_BADOBJ SWIG_ERROR
#define SWIG_OLDOBJ SWIG_OK
#define SWIG_NEWOBJ 0x200
#define SWIG_TMPOBJ 0x400
#define SWIG_IsOK(status) ((status) >= 0)
#define SWIG_IsNewObj(status) (SWIG_IsOK(status) && ((status) & SWIG_NEWOBJ))
#define SWIG_IsTmpObj(status) (SWIG_IsOK(status) && ((status) & SWIG_TMPOBJ))
#define SWIG_CheckState(status) SWIG_IsOK(status)
#define SWIG_ArgError(status) ((status) == SWIG_ERROR ? SWIG_TypeError : (status))

#define SWIG_POINTER_OWN 1
#define SWIG_POINTER_DISOWN 1
#define SWIG_POINTER_NO_NULL 4
#define SWIG_POINTER_CLEAR 8
#define SWIG_POINTER_RELEASE (SWIG_POINTER_CLEAR | SWIG_POINTER_DISOWN)

typedef struct swig_type_info {
  /* Mangled, as in `_p_Foo`. */
  const char *name;
  const char *str;
  void *clientdata;
  unsigned rhost_type;
  /* From DYNAMIC_CAST: adjusts a pointer to a more derived type, and gives that type or NULL. */
  struct swig_type_info *(*dcast)(void **);
} swig_type_info;

/* The module's descriptors, which end at one with no name. */
static swig_type_info *rhost_first_type(void);

static inline int rhost_is_same_name(const char *left, const char *right) {
  for (;; left++, right++) {
    left += strspn(left, " ");
    right += strspn(right, " ");
    if (*left != *right || !*left) return *left == *right;
  }
}

/* Whether `mangled` is `_p_a__Name` and `name` is `a::Name *`. A typedef is known only by its mangled name. */
static inline int rhost_is_pointer_named(const char *mangled, const char *name) {
  if (strncmp(mangled, "_p_", 3)) return 0;
  for (mangled += 3; *mangled && *mangled == (*name == ':' ? '_' : *name); mangled++) name++;
  return !*mangled && rhost_is_same_name(name, "*");
}

static inline swig_type_info *SWIG_TypeQuery(const char *name) {
  swig_type_info *type;
  for (type = rhost_first_type(); type->name; type++)
    if (!strcmp(type->name, name) || rhost_is_same_name(type->str, name)) return type;
  for (type = rhost_first_type(); type->name; type++)
    if (rhost_is_pointer_named(type->name, name)) return type;
  return NULL;
}
#define SWIG_MangledTypeQuery SWIG_TypeQuery

/* A module knows only its own descriptors. */
typedef swig_type_info swig_module_info;
#define SWIG_GetModule(L) rhost_first_type()
#define SWIG_TypeQueryModule(first, last, name) ((void)(first), SWIG_TypeQuery(name))
#define SWIG_MangledTypeQueryModule SWIG_TypeQueryModule

typedef swig_type_info *(*swig_dycast_func)(void **);

static inline swig_type_info *SWIG_TypeDynamicCast(swig_type_info *type, void **pointer) {
  swig_type_info *derived;
  while (type && type->dcast && (derived = type->dcast(pointer)) && derived != type) type = derived;
  return type;
}

#define SWIG_TypeName(type) ((type)->name)
#define SWIG_TypePrettyName(type) ((type) ? (type)->str : NULL)

/* The name stays on the stack, which keeps it alive. */
static inline const char *SWIG_Lua_typename(lua_State *L, int index) {
  if (lua_type(L, index) != LUA_TUSERDATA) return luaL_typename(L, index);
  rhost_push_type_name(L, RHOST_MODULE, index);
  return lua_tostring(L, -1);
}

static inline void SWIG_Lua_pushferrstring(lua_State *L, const char *format, ...) {
  va_list arguments;
  luaL_where(L, 1);
  va_start(arguments, format);
  lua_pushvfstring(L, format, arguments);
  va_end(arguments);
  lua_concat(L, 2);
}
#define SWIG_Lua_pusherrstring(L, text) SWIG_Lua_pushferrstring(L, "%s", text)

static inline int SWIG_Lua_dostring(lua_State *L, const char *text) {
  int top = lua_gettop(L), status = text ? luaL_dostring(L, text) : 0;
  if (status) fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_settop(L, top);
  return status;
}

#define SWIG_Lua_get_table(L, name) (lua_pushstring(L, name), lua_rawget(L, -2))
#define SWIG_Lua_add_function(L, name, function) (lua_pushstring(L, name), lua_pushcfunction(L, function), lua_rawset(L, -3))
#define SWIG_Lua_add_boolean(L, name, value) (lua_pushstring(L, name), lua_pushboolean(L, value), lua_rawset(L, -3))

#define SWIG_fail {goto fail;}
#define SWIG_exception(code, message) { lua_pushfstring(L, "%s:%s", #code, message); goto fail; }
#define SWIG_exception_fail(code, message) SWIG_exception(code, message)
#define SWIG_contract_assert(holds, message) \
  do { if (!(holds)) { SWIG_Lua_pusherrstring(L, message); goto fail; } } while (0)
#define SWIG_fail_arg(function, index, type) { \
  SWIG_Lua_pushferrstring(L, "Error in %s (arg %d), expected '%s' got '%s'", function, index, type, \
                          SWIG_Lua_typename(L, index)); \
  goto fail; }
#define SWIG_fail_ptr(function, index, type) SWIG_fail_arg(function, index, (type) ? (type)->str : "void*")
#define SWIG_check_num_args(function, least, most) \
  if (lua_gettop(L) < (least) || lua_gettop(L) > (most)) { \
    SWIG_Lua_pushferrstring(L, "Error in %s expected %d..%d args, got %d", function, least, most, lua_gettop(L)); \
    goto fail; }

#define SWIG_isptrtype(L, index) (lua_isuserdata(L, index) || lua_isnil(L, index))
#define SWIG_lua_isnilstring(L, index) (lua_isstring(L, index) || lua_isnil(L, index))

/* With no descriptor, a pointer of any type is meant. Type 0 is `void`. */
static inline int SWIG_Lua_ConvertPtr(lua_State *L, int index, void **pointer, swig_type_info *type, int flags) {
  if (lua_isnone(L, index)) return SWIG_ERROR;
  return rhost_pointer(L, RHOST_MODULE, index, type ? type->rhost_type : 0, flags, pointer);
}

static inline void SWIG_Lua_NewPointerObj(lua_State *L, void *pointer, swig_type_info *type, int is_owned) {
  rhost_to_lua(L, RHOST_MODULE, type ? type->rhost_type : 0, &pointer, is_owned ? 3 : 2);
}

static inline void *SWIG_MustGetPtr(lua_State *L, int index, swig_type_info *type, int flags, int number,
                                    const char *function) {
  void *pointer = NULL;
  if (!SWIG_IsOK(SWIG_Lua_ConvertPtr(L, index, &pointer, type, flags)))
    luaL_error(L, "Error in %s, expected a %s at argument number %d\n", function, type ? type->str : "void*", number);
  return pointer;
}

#define SWIG_ConvertPtr(L, index, pointer, type, flags) SWIG_Lua_ConvertPtr(L, index, (void **)(pointer), type, flags)
#define SWIG_NewPointerObj(L, pointer, type, is_owned) SWIG_Lua_NewPointerObj(L, (void *)(pointer), type, is_owned)
#define SWIG_Lua_MustGetPtr SWIG_MustGetPtr
#define SWIG_NewMemberObj(L, member, size, type) rhost_to_lua(L, RHOST_MODULE, (type)->rhost_type, member, 0)
#define SWIG_ConvertMember(L, index, member, size, type)                          \
  (rhost_matches(L, RHOST_MODULE, index, (type)->rhost_type)                      \
       ? (rhost_from_lua(L, RHOST_MODULE, NULL, index, (type)->rhost_type, member), SWIG_OK) \
       : SWIG_ERROR)

/* lua_fnptr.i: an argument on the stack, and a value that C keeps. */
typedef struct {
  lua_State *L;
  int idx;
} SWIGLUA_FN;

typedef struct {
  lua_State *L;
  int ref;
} SWIGLUA_REF;

#define SWIGLUA_FN_GET(function) { lua_pushvalue((function).L, (function).idx); }

static inline void swiglua_ref_clear(SWIGLUA_REF *reference) {
  if (reference->L) luaL_unref(reference->L, LUA_REGISTRYINDEX, reference->ref);
  reference->L = NULL;
  reference->ref = 0;
}

static inline void swiglua_ref_set(SWIGLUA_REF *reference, lua_State *L, int index) {
  lua_pushvalue(L, index);
  reference->ref = luaL_ref(L, LUA_REGISTRYINDEX);
  reference->L = L;
}

static inline void swiglua_ref_get(SWIGLUA_REF *reference) {
  if (reference->L) lua_rawgeti(reference->L, LUA_REGISTRYINDEX, reference->ref);
}
