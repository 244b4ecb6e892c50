/* The coarse grids of a Laplacian, and how to cycle through them. Both stencilmg and PETSc's PCMG are built on them.

   The level at depth 0 is the finest, and steps[d] leads from depth d to depth d + 1. */
#ifndef SOL_HIERARCHY_H
#define SOL_HIERARCHY_H

#include "solvers/laplacian/regions.h"
#include "solvers/multigrid/graph.h"
#include "solvers/preconditioners.h"

enum { SOL_MOST_LEVELS = 64 };

struct SolHierarchyImpl {
  SolLaplacian  finest;
  PetscInt      n_steps;
  SolCoarsening steps[SOL_MOST_LEVELS];
  PetscInt      n_regular; /* the steps that lead to a grid; the others lead to graphs */
  SolGraph      graphs[SOL_MOST_LEVELS];
  SolRegions    regions; /* of the coarsest grid, for its pins */
  PetscScalar  *scratch;
  PetscBool     grids_only;
  PetscBool     cut_short; /* the last graph may be large, and needs algebraic multigrid */
  PetscBool     rough;     /* many rows have links of their own */
  SolSplitting  splitting; /* at the first step that leads to a graph */
};

/* What a cycle does on a level above the coarsest. */
typedef struct {
  PetscInt  sweeps; /* symmetric ones, before the coarse correction and again after it */
  PetscReal omega;  /* 0 leaves the relaxation factor to the smoother */
  PetscInt  visits; /* to the next level: 1 in a V cycle, 2 in a W */
} SolSchedule;

/* Collective. As many levels as asked for; with 0, enough to make the coarsest grid small. */
PetscErrorCode SolHierarchyCreate(SolLaplacian A, PetscInt levels, PetscBool grids_only, SolHierarchy *hierarchy);
/* Collective. Carries the rows of A that have changed down the levels; or finds them `stale`, to be made again. */
PetscErrorCode SolHierarchyUpdate(SolHierarchy hierarchy, PetscBool *stale);
SolSchedule    SolHierarchySchedule(SolHierarchy hierarchy, PetscInt depth);
/* Collective. The interpolation of a step, as a stencil or with entries. */
PetscErrorCode SolHierarchyCreateInterpolation(SolHierarchy hierarchy, PetscInt step, PetscBool assembled, Mat *matrix);
/* Collective. The operator of a level that is a graph. It can be asked for once. */
PetscErrorCode SolHierarchyAssembleGraph(SolHierarchy hierarchy, PetscInt depth, Mat *matrix);

/* The operator of a level that is a grid; NULL for a graph. */
static inline SolLaplacian SolHierarchyGrid(SolHierarchy hierarchy, PetscInt depth)
{
  return depth > hierarchy->n_regular ? NULL : depth ? hierarchy->steps[depth - 1]->coarse : hierarchy->finest;
}

#endif
