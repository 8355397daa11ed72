/* The C API of Lua 5.4, for code inside an interface.
 *
 * Each function is a pointer that rhost fills in when it loads the helper, so neither Lua's headers nor its symbols
 * need be on the machine. The guards are those of Lua's own headers, which then add nothing if they are included. */
#ifndef lua_h
#define lua_h
#define luaconf_h
#define lauxlib_h
#define lualib_h

#include <limits.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define LUA_VERSION_MAJOR "5"
#define LUA_VERSION_MINOR "4"
#define LUA_VERSION_NUM 504
#define LUA_VERSION "Lua 5.4"

#define LUA_API extern
#define LUALIB_API extern
#define LUAMOD_API extern

#define LUA_NUMBER double
#define LUA_NUMBER_FMT "%.14g"
#define LUA_INTEGER long long
#define LUA_INTEGER_FMT "%lld"
#define LUA_MAXINTEGER LLONG_MAX
#define LUA_MININTEGER LLONG_MIN

#define LUA_MULTRET (-1)
#define LUA_MINSTACK 20
#define LUA_IDSIZE 60
#define LUA_REGISTRYINDEX (-1001000)
#define LUA_RIDX_MAINTHREAD 1
#define LUA_RIDX_GLOBALS 2
#define LUA_NOREF (-2)
#define LUA_REFNIL (-1)
#define LUA_GNAME "_G"
#define LUA_LOADED_TABLE "_LOADED"
#define LUA_PRELOAD_TABLE "_PRELOAD"
#define LUA_FILEHANDLE "FILE*"
#define LUAL_BUFFERSIZE (16 * (int)sizeof(void *) * (int)sizeof(double))

#define LUA_OK 0
#define LUA_YIELD 1
#define LUA_ERRRUN 2
#define LUA_ERRSYNTAX 3
#define LUA_ERRMEM 4
#define LUA_ERRERR 5
#define LUA_ERRFILE 6

#define LUA_TNONE (-1)
#define LUA_TNIL 0
#define LUA_TBOOLEAN 1
#define LUA_TLIGHTUSERDATA 2
#define LUA_TNUMBER 3
#define LUA_TSTRING 4
#define LUA_TTABLE 5
#define LUA_TFUNCTION 6
#define LUA_TUSERDATA 7
#define LUA_TTHREAD 8
#define LUA_NUMTYPES 9

enum { LUA_OPEQ, LUA_OPLT, LUA_OPLE };
enum {
  LUA_OPADD, LUA_OPSUB, LUA_OPMUL, LUA_OPMOD, LUA_OPPOW, LUA_OPDIV, LUA_OPIDIV,
  LUA_OPBAND, LUA_OPBOR, LUA_OPBXOR, LUA_OPSHL, LUA_OPSHR, LUA_OPUNM, LUA_OPBNOT
};
enum {
  LUA_GCSTOP, LUA_GCRESTART, LUA_GCCOLLECT, LUA_GCCOUNT, LUA_GCCOUNTB, LUA_GCSTEP, LUA_GCSETPAUSE, LUA_GCSETSTEPMUL,
  LUA_GCISRUNNING = 9, LUA_GCGEN, LUA_GCINC
};
enum { LUA_HOOKCALL, LUA_HOOKRET, LUA_HOOKLINE, LUA_HOOKCOUNT, LUA_HOOKTAILCALL };
enum { LUA_MASKCALL = 1, LUA_MASKRET = 2, LUA_MASKLINE = 4, LUA_MASKCOUNT = 8 };

typedef struct lua_State lua_State;
typedef double lua_Number;
typedef long long lua_Integer;
typedef unsigned long long lua_Unsigned;
typedef intptr_t lua_KContext;
typedef int (*lua_CFunction)(lua_State *);
typedef int (*lua_KFunction)(lua_State *, int, lua_KContext);
typedef const char *(*lua_Reader)(lua_State *, void *, size_t *);
typedef int (*lua_Writer)(lua_State *, const void *, size_t, void *);
typedef void *(*lua_Alloc)(void *, void *, size_t, size_t);

typedef struct lua_Debug {
  int event;
  const char *name, *namewhat, *what, *source;
  size_t srclen;
  int currentline, linedefined, lastlinedefined;
  unsigned char nups, nparams;
  char isvararg, istailcall;
  unsigned short ftransfer, ntransfer;
  char short_src[LUA_IDSIZE];
  void *rhost_private;
} lua_Debug;
typedef void (*lua_Hook)(lua_State *, lua_Debug *);

typedef struct luaL_Reg {
  const char *name;
  lua_CFunction func;
} luaL_Reg;

typedef struct luaL_Stream {
  FILE *f;
  lua_CFunction closef;
} luaL_Stream;

typedef struct luaL_Buffer {
  char *b;
  size_t size, n;
  lua_State *L;
  long double rhost_private[LUAL_BUFFERSIZE / sizeof(long double) + 1];
} luaL_Buffer;

typedef struct rhost_call rhost_call;

#define RHOST_BIND(result, name, parameters) static result(*name) parameters;
#include "rhost_bindings.h"
#undef RHOST_BIND

#define lua_upvalueindex(i) (LUA_REGISTRYINDEX - (i))
#define lua_call(L, arguments, results) lua_callk(L, arguments, results, 0, NULL)
#define lua_pcall(L, arguments, results, handler) lua_pcallk(L, arguments, results, handler, 0, NULL)
#define lua_yield(L, results) lua_yieldk(L, results, 0, NULL)
#define lua_tonumber(L, i) lua_tonumberx(L, i, NULL)
#define lua_tointeger(L, i) lua_tointegerx(L, i, NULL)
#define lua_tostring(L, i) lua_tolstring(L, i, NULL)
#define lua_pop(L, count) lua_settop(L, -1 - (count))
#define lua_newtable(L) lua_createtable(L, 0, 0)
#define lua_newuserdata(L, size) lua_newuserdatauv(L, size, 1)
#define lua_getuservalue(L, i) lua_getiuservalue(L, i, 1)
#define lua_setuservalue(L, i) lua_setiuservalue(L, i, 1)
#define lua_pushcfunction(L, function) lua_pushcclosure(L, function, 0)
#define lua_pushliteral(L, text) lua_pushstring(L, text)
#define lua_pushglobaltable(L) ((void)lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_GLOBALS))
#define lua_register(L, name, function) (lua_pushcfunction(L, function), lua_setglobal(L, name))
#define lua_insert(L, i) lua_rotate(L, i, 1)
#define lua_remove(L, i) (lua_rotate(L, i, -1), lua_pop(L, 1))
#define lua_replace(L, i) (lua_copy(L, -1, i), lua_pop(L, 1))
#define lua_isnone(L, i) (lua_type(L, i) == LUA_TNONE)
#define lua_isnil(L, i) (lua_type(L, i) == LUA_TNIL)
#define lua_isnoneornil(L, i) (lua_type(L, i) <= LUA_TNIL)
#define lua_isboolean(L, i) (lua_type(L, i) == LUA_TBOOLEAN)
#define lua_islightuserdata(L, i) (lua_type(L, i) == LUA_TLIGHTUSERDATA)
#define lua_istable(L, i) (lua_type(L, i) == LUA_TTABLE)
#define lua_isfunction(L, i) (lua_type(L, i) == LUA_TFUNCTION)
#define lua_isthread(L, i) (lua_type(L, i) == LUA_TTHREAD)
#define lua_numbertointeger(number, out) \
  ((number) >= -9223372036854775808.0 && (number) < 9223372036854775808.0 ? (*(out) = (lua_Integer)(number), 1) : 0)

/* Through luaL_where, which rhost may have adapted. */
static inline int rhost_error(lua_State *L, const char *format, ...) {
  va_list values;
  luaL_where(L, 1);
  va_start(values, format);
  lua_pushvfstring(L, format, values);
  va_end(values);
  lua_concat(L, 2);
  return lua_error(L);
}
#define luaL_error(...) rhost_error(__VA_ARGS__)

#define luaL_checkversion(L) ((void)(L))
#define luaL_pushfail(L) lua_pushnil(L)
#define luaL_typename(L, i) lua_typename(L, lua_type(L, i))
#define luaL_checkstring(L, i) luaL_checklstring(L, i, NULL)
#define luaL_optstring(L, i, fallback) luaL_optlstring(L, i, fallback, NULL)
#define luaL_opt(L, check, i, fallback) (lua_isnoneornil(L, i) ? (fallback) : check(L, i))
#define luaL_argcheck(L, holds, i, message) ((holds) ? (void)0 : (void)luaL_argerror(L, i, message))
#define luaL_argexpected(L, holds, i, type) ((holds) ? (void)0 : (void)luaL_typeerror(L, i, type))
#define luaL_getmetatable(L, name) lua_getfield(L, LUA_REGISTRYINDEX, name)
#define luaL_newlibtable(L, functions) lua_createtable(L, 0, (int)(sizeof(functions) / sizeof(luaL_Reg)) - 1)
#define luaL_newlib(L, functions) (luaL_newlibtable(L, functions), luaL_setfuncs(L, functions, 0))
#define luaL_loadbuffer(L, text, size, name) luaL_loadbufferx(L, text, size, name, NULL)
#define luaL_loadfile(L, path) luaL_loadfilex(L, path, NULL)
#define luaL_dostring(L, text) (luaL_loadstring(L, text) || lua_pcall(L, 0, LUA_MULTRET, 0))
#define luaL_dofile(L, path) (luaL_loadfile(L, path) || lua_pcall(L, 0, LUA_MULTRET, 0))
#define luaL_prepbuffer(buffer) luaL_prepbuffsize(buffer, LUAL_BUFFERSIZE)
#define luaL_buffaddr(buffer) ((buffer)->b)
#define luaL_bufflen(buffer) ((buffer)->n)
#define luaL_addsize(buffer, count) ((buffer)->n += (count))
#define luaL_buffsub(buffer, count) ((buffer)->n -= (count))
#define luaL_addchar(buffer, byte) (*luaL_prepbuffsize(buffer, 1) = (char)(byte), luaL_addsize(buffer, 1))

/* Names from earlier versions of Lua, which typemaps still use. */
#define lua_objlen(L, i) lua_rawlen(L, i)
#define lua_strlen(L, i) lua_rawlen(L, i)
#define lua_equal(L, a, b) lua_compare(L, a, b, LUA_OPEQ)
#define lua_lessthan(L, a, b) lua_compare(L, a, b, LUA_OPLT)
#define lua_pushunsigned(L, value) lua_pushinteger(L, (lua_Integer)(value))
#define lua_tounsigned(L, i) ((lua_Unsigned)lua_tointeger(L, i))
#define luaL_checkunsigned(L, i) ((lua_Unsigned)luaL_checkinteger(L, i))
#define luaL_checkint(L, i) ((int)luaL_checkinteger(L, i))
#define luaL_checklong(L, i) ((long)luaL_checkinteger(L, i))
#define luaL_optint(L, i, fallback) ((int)luaL_optinteger(L, i, fallback))
#define luaL_optlong(L, i, fallback) ((long)luaL_optinteger(L, i, fallback))

#endif
