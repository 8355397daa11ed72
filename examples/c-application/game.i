%module game
%newobject actor_spawn;
%destructor(actor_remove) Actor;
%include "game.h"
