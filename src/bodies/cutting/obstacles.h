/* Where bodies block the lines of the fine lattice, and what that tells of a control volume. */
#ifndef SOL_OBSTACLES_H
#define SOL_OBSTACLES_H

#include "bodies/cutting/chords.h"

/* How many steps of the fine lattice a verdict on a control volume looks beyond its middle. */
enum { SOL_THIN_REACH = SOL_SCENE_PADDING - 2 };
/* Neighbouring links ask about the same volumes, so this many verdicts are remembered. */
enum { SOL_THIN_CACHE_SIZE = 2048 };

/* The cosine between outward normals below which two sides are back to back: a wedge sharper than about 55 degrees. */
#define SOL_OPPOSED (-0.57f)

/* A chord, which covers the points first <= f <= last of its line. With none it lies between `last` and `first`. */
typedef struct {
  PetscInt      first, last;
  SolChord      chord;
  unsigned char leans[2]; /* per end: bits a and 3 + a, if its normal points well up or down axis a */
} SolObstacle;

/* The lines through the fine points begin <= f < end. Line l along axis a has obstacle[a][start[a][l]] and those that
   follow, up to the next line's. */
typedef struct {
  const SolScene *scene;
  PetscInt        begin[3], end[3], stride[3][3];
  SolObstacle    *obstacle[3];
  size_t          n[3], room[3];
  int            *start[3];
  int             verdict[SOL_THIN_CACHE_SIZE][4]; /* a point, and 1 + whether its volume is thin */
} SolObstacles;

/* Given the scene and a box of fine points, which it narrows to the solids. Destroy after an error too. */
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
