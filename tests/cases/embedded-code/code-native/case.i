%module m
%{
#include <lua.h>
#include <lauxlib.h>
typedef struct Token { int id; } Token;
static Token the_token = {11};
static int reverse(lua_State *L) {
  int count = lua_gettop(L);
  for (int at = count; at >= 1; at--) lua_pushvalue(L, at);
  return count;
}
static int shout(lua_State *L) {
  luaL_Buffer buffer;
  const char *text = luaL_checkstring(L, 1);
  luaL_buffinit(L, &buffer);
  for (lua_Integer left = luaL_optinteger(L, 2, 1); left > 0; left--) { luaL_addstring(&buffer, text); luaL_addchar(&buffer, '!'); }
  luaL_pushresult(&buffer);
  return 1;
}
static int step(lua_State *L) {
  lua_pushinteger(L, lua_tointeger(L, lua_upvalueindex(1)) + 1);
  lua_copy(L, -1, lua_upvalueindex(1));
  return 1;
}
static int counter(lua_State *L) { lua_pushinteger(L, 0); lua_pushcclosure(L, step, 1); return 1; }
static int token(lua_State *L) { SWIG_NewPointerObj(L, &the_token, SWIGTYPE_p_Token, 0); return 1; }
static int token_id(lua_State *L) {
  Token *given;
  if (!SWIG_IsOK(SWIG_ConvertPtr(L, 1, (void **)&given, SWIG_TypeQuery("Token *"), 0))) return luaL_error(L, "no token");
  lua_pushinteger(L, given->id);
  return 1;
}
static int caller_line(lua_State *L) {
  lua_Debug frame;
  lua_getstack(L, 1, &frame);
  lua_getinfo(L, "l", &frame);
  lua_pushinteger(L, frame.currentline);
  return 1;
}
%}
typedef struct Token { int id; } Token;
%native(reversed) int reverse(lua_State *L);
%native(shout) int shout(lua_State *L);
%native(counter) int counter(lua_State *L);
%native(token) int token(lua_State *L);
%native(token_id) int token_id(lua_State *L);
%native(caller_line) int caller_line(lua_State *L);
%inline %{
int depth(lua_State *L, int extra) { return lua_gettop(L) + extra; }
%}
