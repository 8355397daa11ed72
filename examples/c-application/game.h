/* What the application offers its scripts. */
typedef struct Actor {
  char name[16];
  int health;
} Actor;

Actor *actor_spawn(const char *name, int health);
void actor_hit(Actor *actor, int damage);
void actor_remove(Actor *actor);
