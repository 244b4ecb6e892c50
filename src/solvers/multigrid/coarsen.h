/* One step of coarsening: neighbours along each line merge in pairs, and the transfers are piecewise constant. */
#ifndef SOL_COARSEN_H
#define SOL_COARSEN_H

#include "solvers/laplacian/laplacian.h"

/* Along one axis. Coarse entry c stands for the fine entries end[0][c] and end[1][c], which may be one. */
typedef struct {
  PetscInt  *parent; /* per fine entry */
  PetscInt  *end[2];
  PetscReal *ratio[2]; /* of each coarse link to the fine ones that it sums */
} SolMerging;

typedef enum { SOL_CHILDREN, SOL_PARENTS } SolRelative;

/* Adds P x to `out` from the parents, or P' x from the children. */
typedef struct {
  PetscErrorCode (*add)(void *context, SolRelative from, const PetscScalar x[], PetscScalar out[]);
  void *context;
} SolInterpolation;

typedef struct {
  SolLaplacian     fine, coarse;
  SolMerging       axis[3];
  SolHalo          values[2]; /* by SolRelative */
  SolHalo          links;     /* of the children */
  PetscReal       *work;
  PetscInt         links_version; /* the version of the fine links */
  SolInterpolation interpolation;
} * SolCoarsening;

/* The distance between the nearest neighbours of the grid. */
PetscReal SolFinestSpacing(SolLaplacian A);
/* Merges the neighbours that are about *spacing apart or less, and doubles *spacing. It repeats that until some do
   merge, and gives NULL if none ever can. */
PetscErrorCode SolCoarseningCreate(SolLaplacian fine, PetscReal *spacing, PetscInt level, SolCoarsening *coarsening);
PetscErrorCode SolCoarseningDestroy(SolCoarsening *coarsening);
/* Collective. The children of this rank's coarse rows, or the parents of its fine ones. */
PetscErrorCode SolCoarseningCreateHalo(SolCoarsening coarsening, SolRelative relative, size_t bytes, SolHalo *halo);

/* The one to four fine rows of coarse row (j, k), as pairs of indices. Returns their number. */
static inline int SolCoarseningChildren(SolCoarsening coarsening, PetscInt j, PetscInt k, PetscInt children[4][2])
{
  const SolMerging *y = &coarsening->axis[1], *z = &coarsening->axis[2];
  int               n = 0;

  for (int c = 0; c <= (z->end[1][k] > z->end[0][k]); c++)
    for (int b = 0; b <= (y->end[1][j] > y->end[0][j]); b++, n++) {
      children[n][0] = y->end[b][j];
      children[n][1] = z->end[c][k];
    }
  return n;
}

/* coarse_links.c. Collective. Sums the links again where the fine ones have changed. */
PetscErrorCode SolCoarseningUpdate(SolCoarsening coarsening);
/* prolong.c. The interpolation as a matrix: a stencil, or entries. */
PetscErrorCode SolCoarseningCreateMatrix(SolCoarsening coarsening, PetscBool assembled, Mat *matrix);
/* A matrix of m by n on this rank, which the interpolation must outlive. */
PetscErrorCode SolInterpolationCreateMatrix(MPI_Comm comm, PetscInt m, PetscInt n, SolInterpolation *interpolation,
                                            Mat *matrix);

#endif
