/* An application that already embeds Lua, and adds rhost to it. */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

#include "game.h"

int luaopen_rhost(lua_State *L);

Actor *actor_spawn(const char *name, int health) {
  Actor *actor = calloc(1, sizeof *actor);
  if (!actor) return NULL;
  snprintf(actor->name, sizeof actor->name, "%s", name);
  actor->health = health;
  printf("spawned %s\n", actor->name);
  return actor;
}

void actor_hit(Actor *actor, int damage) { actor->health -= damage; }

void actor_remove(Actor *actor) {
  printf("removed %s\n", actor->name);
  free(actor);
}

int main(void) {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  luaL_requiref(L, "rhost", luaopen_rhost, 1);
  lua_pop(L, 1);

  int has_failed = luaL_dofile(L, "level.lua");
  if (has_failed) fprintf(stderr, "%s\n", lua_tostring(L, -1));

  puts("closing Lua");
  lua_close(L); /* destroys what the script still owns */
  return has_failed;
}
