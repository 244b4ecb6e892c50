/* A multigrid cycle on assembled matrices, in double precision: symmetric SOR on each level, and LU on the coarsest.
   It runs the levels of stencilmg that are no stencils, and all those of classicalamg. */
#ifndef SOL_MATRIX_CYCLE_H
#define SOL_MATRIX_CYCLE_H

#include "solvers/multigrid/hierarchy.h"

typedef struct {
  Mat         A, P;   /* P interpolates from the next level, and is NULL on the coarsest */
  Vec         raised; /* what A's diagonal has gained for the smoother; NULL on one rank */
  Vec         b, x, r;
  SolSchedule schedule;
} SolMatrixLevel;

/* Starts zeroed. */
typedef struct {
  PetscInt       n;
  SolMatrixLevel level[SOL_MOST_LEVELS + 1];
  PC             coarsest;
} SolMatrixCycle;

/* Collective. Adds the next coarser level, and takes over both matrices. It may change the diagonal of A. */
PetscErrorCode SolMatrixCycleAdd(SolMatrixCycle *cycle, Mat A, Mat P, SolSchedule schedule);
/* Collective. Adds the coarsest level, whose matrix must be definite, and keeps a reference to it. */
PetscErrorCode SolMatrixCycleFinish(SolMatrixCycle *cycle, Mat A, PetscBool large);
/* Collective. So many cycles on A x = b, from x = 0. */
PetscErrorCode SolMatrixCycleApply(SolMatrixCycle *cycle, PetscInt visits, Vec b, Vec x);
/* One line per level; the first has this number. */
PetscErrorCode SolMatrixCycleView(const SolMatrixCycle *cycle, PetscInt first, PetscViewer viewer);
PetscErrorCode SolMatrixCycleReset(SolMatrixCycle *cycle);

/* Collective. Makes a PC that has its matrix an LU factorisation, or for a `large` matrix a cycle of classicalamg. */
PetscErrorCode SolCoarseSolverChoose(PC pc, PetscBool large);

#endif
