/** @file
 * Not about the next declaration. */
int first;
/// Adds.
/// Twice.
int add(int a /**< One. */, int b ///< Another.
);
/** A point. */
typedef struct {
  /** Across. */
  int x;
  int y; ///< Up.
  int z, /**< Deep. */ w;
} Point;
enum Wood {
  /** Hard. */
  OAK,
  PINE, ///< Soft.
  ELM   ///< Rare.
};
/* Plain. */
int plain;
/** The most. */
#define MOST 9
int last;
