/* A list of players and their scores. It has five bugs, which roster_test.lua finds. */
#include <stddef.h>

typedef struct Roster Roster;
typedef enum { ROSTER_OK, ROSTER_FULL, ROSTER_NO_MEMORY } RosterStatus;

Roster *roster_new(void);
void roster_free(Roster *roster);
RosterStatus roster_add(Roster *roster, const char *name, int score);
void roster_drop_last(Roster *roster);
/* The player's score, or -1 if there is no such player. */
int roster_score(const Roster *roster, const char *name);
int roster_mean(const Roster *roster);
/* Writes the first letter of each name, and a NUL, into `size` bytes. */
void roster_initials(const Roster *roster, char *out, size_t size);
