/* Obstacles: where bodies block the lines of the fine lattice (see scene.h). They show which control volumes hold a
   part of a body that is thinner than a cell. */
#ifndef SOL_OBSTACLES_H
#define SOL_OBSTACLES_H

#include "bodies/cutting/chords.h"

/* How many steps of the fine lattice the test for a thin part looks beyond the middle of a control volume. */
enum { SOL_THIN_REACH = SOL_SCENE_PADDING - 2 };
/* Neighbouring links ask about the same volumes, so this many answers are cached. */
enum { SOL_THIN_CACHE_SIZE = 2048 };

/* The cosine between outward normals below which two sides are back to back: a wedge sharper than about 55 degrees. */
#define SOL_OPPOSED (-0.57f)

/* A set of directions has bit a for "up axis a", and bit SOL_DOWN_BITS + a for "down axis a". */
enum { SOL_DOWN_BITS = 3 };

static inline int SolHasOppositeDirections(int directions)
{
  return directions & (directions >> SOL_DOWN_BITS);
}

/* The cached answer for the control volume around a fine point. */
typedef struct {
  int point[3];
  enum { SOL_NOT_TESTED, SOL_NOT_THIN, SOL_THIN } answer;
} SolThinTest;

/* A chord, which covers the fine points first <= f <= last of its line. One that covers none lies between two
   neighbouring points, and has first = last + 1. */
typedef struct {
  PetscInt      first, last;
  SolChord      chord;
  unsigned char facing[2]; /* per end: the directions that its normal clearly points in */
} SolObstacle;

/* The lines through the fine points begin <= f < end. Line l along axis a has obstacle[a][start[a][l]] and those that
   follow, up to the next line's. */
typedef struct {
  const SolScene *scene;
  PetscInt        begin[3], end[3], stride[3][3];
  SolObstacle    *obstacle[3];
  size_t          n[3], room[3];
  int            *start[3];
  SolThinTest     cache[SOL_THIN_CACHE_SIZE];
} SolObstacles;

/* The caller sets `scene`, and in `begin` and `end` a box of fine points, which this narrows to the solids' bounds.
   Destroy after an error too. */
PetscErrorCode SolObstaclesSetUp(SolObstacles *obstacles);
PetscErrorCode SolObstaclesDestroy(SolObstacles *obstacles);

/* The obstacles of the line through f along an axis, and their number. */
static inline int SolObstaclesOnLine(const SolObstacles *obstacles, int axis, const PetscInt f[3],
                                     const SolObstacle **list)
{
  PetscInt line = 0;

  *list = NULL;
  for (int a = 0; a < 3; a++) {
    if (a != axis && (f[a] < obstacles->begin[a] || f[a] >= obstacles->end[a])) return 0;
    line += (f[a] - obstacles->begin[a]) * obstacles->stride[axis][a];
  }
  const int *start = &obstacles->start[axis][line];
  if (!obstacles->obstacle[axis]) return 0;
  *list = &obstacles->obstacle[axis][start[0]];
  return start[1] - start[0];
}

/* Whether the control volume around f holds a thin part. */
PetscBool SolObstaclesAreThin(SolObstacles *obstacles, const PetscInt f[3]);

#endif
