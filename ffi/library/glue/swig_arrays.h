/* The functions of SWIG's typemaps.i that turn tables into arrays and back, for typemaps to call.
 * One that fails gives NULL, with a message on the stack. */
#ifdef __cplusplus
#define SWIG_ALLOC_ARRAY(type, length) new type[length]
#define SWIG_FREE_ARRAY(array) delete[] (array)
#else
#define SWIG_ALLOC_ARRAY(type, length) (type *)malloc((length) * sizeof(type))
#define SWIG_FREE_ARRAY(array) free(array)
#endif

/* The elements before the first nil. */
static inline int SWIG_itable_size(lua_State *L, int index) {
  int count = 0;
  for (; lua_rawgeti(L, index, count + 1) != LUA_TNIL; count++) lua_pop(L, 1);
  lua_pop(L, 1);
  return count;
}

/* Every key. */
static inline int SWIG_table_size(lua_State *L, int index) {
  int count = 0;
  index = lua_absindex(L, index);
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) count++;
  return count;
}

static inline int rhost_has_length(lua_State *L, int index, int length) {
  if (lua_istable(L, index) && SWIG_itable_size(L, index) == length) return 1;
  SWIG_Lua_pushferrstring(L, "expected a table of size %d", length);
  return 0;
}

static inline int rhost_find_length(lua_State *L, int index, int *length) {
  *length = lua_istable(L, index) ? SWIG_itable_size(L, index) : 0;
  if (!*length) SWIG_Lua_pusherrstring(L, lua_istable(L, index) ? "table appears to be empty" : "expected a table");
  return *length;
}

#define SWIG_DECLARE_TYPEMAP_ARR_FN(name, type)                                                       \
  static inline int SWIG_read_##name##_num_array(lua_State *L, int index, type *array, int length) {  \
    int at, is_number = 1;                                                                            \
    for (at = 0; at < length && is_number; at++) {                                                    \
      lua_rawgeti(L, index, at + 1);                                                                  \
      array[at] = (type)lua_tonumberx(L, -1, &is_number);                                             \
      lua_pop(L, 1);                                                                                  \
    }                                                                                                 \
    return is_number;                                                                                 \
  }                                                                                                   \
  static inline type *SWIG_get_##name##_num_array_fixed(lua_State *L, int index, int length) {        \
    type *array;                                                                                      \
    if (!rhost_has_length(L, index, length)) return NULL;                                             \
    array = SWIG_ALLOC_ARRAY(type, length);                                                           \
    if (array && SWIG_read_##name##_num_array(L, index, array, length)) return array;                 \
    SWIG_FREE_ARRAY(array);                                                                           \
    SWIG_Lua_pusherrstring(L, "table must contain numbers");                                          \
    return NULL;                                                                                      \
  }                                                                                                   \
  static inline type *SWIG_get_##name##_num_array_var(lua_State *L, int index, int *length) {         \
    return rhost_find_length(L, index, length) ? SWIG_get_##name##_num_array_fixed(L, index, *length) : NULL; \
  }                                                                                                   \
  static inline void SWIG_write_##name##_num_array(lua_State *L, type *array, int length) {           \
    int at;                                                                                           \
    lua_createtable(L, length, 0);                                                                    \
    for (at = 0; at < length; at++) {                                                                 \
      lua_pushnumber(L, (lua_Number)array[at]);                                                       \
      lua_rawseti(L, -2, at + 1);                                                                     \
    }                                                                                                 \
  }

SWIG_DECLARE_TYPEMAP_ARR_FN(schar, signed char)
SWIG_DECLARE_TYPEMAP_ARR_FN(uchar, unsigned char)
SWIG_DECLARE_TYPEMAP_ARR_FN(short, short)
SWIG_DECLARE_TYPEMAP_ARR_FN(ushort, unsigned short)
SWIG_DECLARE_TYPEMAP_ARR_FN(int, int)
SWIG_DECLARE_TYPEMAP_ARR_FN(uint, unsigned int)
SWIG_DECLARE_TYPEMAP_ARR_FN(long, long)
SWIG_DECLARE_TYPEMAP_ARR_FN(ulong, unsigned long)
SWIG_DECLARE_TYPEMAP_ARR_FN(float, float)
SWIG_DECLARE_TYPEMAP_ARR_FN(double, double)

static inline int SWIG_read_ptr_array(lua_State *L, int index, void **array, int length, swig_type_info *type) {
  int at, is_pointer = 1;
  for (at = 0; at < length && is_pointer; at++) {
    lua_rawgeti(L, index, at + 1);
    is_pointer = SWIG_IsOK(SWIG_ConvertPtr(L, -1, &array[at], type, 0));
    lua_pop(L, 1);
  }
  return is_pointer;
}

static inline void **SWIG_get_ptr_array_fixed(lua_State *L, int index, int length, swig_type_info *type) {
  void **array;
  if (!rhost_has_length(L, index, length)) return NULL;
  array = SWIG_ALLOC_ARRAY(void *, length);
  if (array && SWIG_read_ptr_array(L, index, array, length, type)) return array;
  SWIG_FREE_ARRAY(array);
  SWIG_Lua_pushferrstring(L, "table must contain pointers of type %s", type ? type->name : "void*");
  return NULL;
}

static inline void **SWIG_get_ptr_array_var(lua_State *L, int index, int *length, swig_type_info *type) {
  return rhost_find_length(L, index, length) ? SWIG_get_ptr_array_fixed(L, index, *length, type) : NULL;
}

static inline void SWIG_write_ptr_array(lua_State *L, void **array, int length, swig_type_info *type, int is_owned) {
  int at;
  lua_createtable(L, length, 0);
  for (at = 0; at < length; at++) {
    SWIG_NewPointerObj(L, array[at], type, is_owned);
    lua_rawseti(L, -2, at + 1);
  }
}
