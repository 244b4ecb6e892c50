/* A closed polygon that can tell quickly whether a point is inside. */
#ifndef SOL_POLYGON_H
#define SOL_POLYGON_H

#include "bodies/geometry.h"

enum { SOL_MOST_POINTS = 1000000 };

typedef struct {
  int       points, strips;
  SolPoint *point; /* the first is repeated at the end */
  SolBounds bounds;
  int      *start, *edge; /* strip s of the extent along y meets the edges edge[start[s]] to edge[start[s + 1] - 1] */
} SolPolygon;

/* Does not communicate. Errors give `name`, and leave nothing to destroy. */
PetscErrorCode SolPolygonCreate(MPI_Comm comm, const char name[], PetscInt n, const PetscReal xy[],
                                SolPolygon *polygon);
PetscErrorCode SolPolygonDestroy(SolPolygon *polygon);

/* Whether the polygon winds around (x[0], x[1]), or passes within `slack` of it. With a negative slack: whether it
   winds around, and stays so far away. */
PetscBool SolPolygonContains(const SolPolygon *polygon, const PetscReal x[3], PetscReal slack);

#endif
