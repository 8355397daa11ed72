// The baseline for the C++ rows: the class bound by hand, every argument checked.
#include <lua.hpp>
#include <new>

#include "meter.hpp"

static Meter *self(lua_State *L) { return static_cast<Meter *>(luaL_checkudata(L, 1, "Meter")); }
static int advance(lua_State *L) { lua_pushinteger(L, self(L)->advance(luaL_checkinteger(L, 2))); return 1; }
static int step(lua_State *L) { lua_pushinteger(L, self(L)->step(luaL_checkinteger(L, 2))); return 1; }
static int make(lua_State *L) {
  new (lua_newuserdatauv(L, sizeof(Meter), 0)) Meter;
  luaL_setmetatable(L, "Meter");
  return 1;
}

extern "C" int luaopen_meter(lua_State *L) {
  static const luaL_Reg methods[] = {{"advance", advance}, {"step", step}, {nullptr, nullptr}};
  static const luaL_Reg module[] = {{"Meter", make}, {nullptr, nullptr}};
  luaL_newmetatable(L, "Meter");
  luaL_newlib(L, methods);
  lua_setfield(L, -2, "__index");
  luaL_newlib(L, module);
  return 1;
}
