-- With no `lib`, the functions are the application's own.
local game = require("rhost").bind { iface = "game.i" }

local knight, dragon = game.actor_spawn("knight", 10), game.actor_spawn("dragon", 50)
game.actor_hit(knight, 3)
print(("%s has %d health"):format(knight.name, knight.health))
game.actor_remove(dragon)
