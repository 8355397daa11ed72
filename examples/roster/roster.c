#include "roster.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PLAYERS = 4 };

typedef struct { char *name; int score; } Player;
struct Roster { size_t count; Player players[MOST_PLAYERS]; };

Roster *roster_new(void) { return calloc(1, sizeof(Roster)); }

void roster_free(Roster *roster) {
  for (size_t index = 0; index < roster->count; index++) free(roster->players[index].name);
  free(roster);
}

RosterStatus roster_add(Roster *roster, const char *name, int score) {
  if (roster->count == MOST_PLAYERS) return ROSTER_FULL;
  char *copy = malloc(strlen(name) + 1); /* BUG leak: roster_drop_last forgets to free this */
  strcpy(copy, name);                    /* BUG unchecked: the copy may be NULL */
  roster->players[roster->count++] = (Player){ copy, score };
  return ROSTER_OK;
}

void roster_drop_last(Roster *roster) {
  if (roster->count > 0) roster->players[--roster->count] = (Player){ 0 };
}

static const Player *find(const Roster *roster, const char *name) {
  for (size_t index = 0; index < roster->count; index++) {
    if (strcmp(roster->players[index].name, name) == 0) return &roster->players[index];
  }
  return NULL;
}

int roster_score(const Roster *roster, const char *name) {
  return find(roster, name)->score; /* BUG crash: there may be no such player */
}

int roster_mean(const Roster *roster) {
  unsigned count = roster->count;
  int total = 0;
  for (size_t index = 0; index < count; index++) total += roster->players[index].score; /* BUG undefined: it may overflow */
  return count ? total / count : 0;
}

void roster_initials(const Roster *roster, char *out, size_t size) {
  size_t length = roster->count < size ? roster->count : size;
  for (size_t index = 0; index < length; index++) out[index] = roster->players[index].name[0];
  out[length] = 0; /* BUG overflow: by one, if the letters fill the buffer */
}
