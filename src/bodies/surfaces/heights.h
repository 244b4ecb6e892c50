/* The heights of the ground along a grid's last axis, as a user holds them. */
#ifndef SOL_HEIGHTS_H
#define SOL_HEIGHTS_H

#include "bodies/geometry.h"

enum { SOL_MOST_HEIGHTS = 100000000 };

typedef enum {
  SOL_HEIGHTS_NONE,
  SOL_HEIGHTS_GRID,     /* values[n[1]][n[0]], with NaN for none; n[1] is 1 for a profile along x */
  SOL_HEIGHTS_POINTS,   /* values[n[0]][3]: x, y and the height, in no order */
  SOL_HEIGHTS_TRIANGLES /* the same, three to a triangle */
} SolHeightsKind;

/* Starts zeroed. */
typedef struct {
  SolHeightsKind kind;
  PetscInt       n[2];
  PetscReal     *values;
  PetscReal     *x[2]; /* of a grid, increasing; NULL if its points are the columns themselves */
} SolHeights;

/* The columns of a grid of dimension `dim`, at (x[0][i], x[1][j]). In 2D there is one row of them, at z = 0. */
typedef struct {
  PetscInt         dim, n[2];
  const PetscReal *x[2];
} SolColumns;

/* Fills out[j][i]. Fails, giving `name` and the place, where there is no height. */
PetscErrorCode SolHeightsSample(const SolHeights *heights, const char name[], const SolColumns *columns,
                                PetscReal out[]);
/* Collective. Gives the first rank's heights to the others, which have none. */
PetscErrorCode SolHeightsShare(MPI_Comm comm, SolHeights *heights);
PetscErrorCode SolHeightsDestroy(SolHeights *heights);

#endif
