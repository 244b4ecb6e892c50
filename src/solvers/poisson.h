/* lap(u) = -curl(w) for each component of a velocity, with u = 0 on the walls. */
#ifndef SOL_POISSON_H
#define SOL_POISSON_H

#include "operators/operators.h"
#include "solvers/solver.h"

/* Nodes have one system for all components; a staggered grid has one each. */
typedef struct {
  PetscInt  n_solvers;
  SolSolver solver[3];
  PetscInt  first[3][3]; /* per solver: the field's index of the first unknown along each axis */
} SolPoisson;

PetscErrorCode SolPoissonCreate(const SolGrid *grid, KSP ksp, SolSolveLog *log, SolPoisson *poisson);
PetscErrorCode SolPoissonDestroy(SolPoisson *poisson);
PetscErrorCode SolPoissonSolve(SolPoisson *poisson, DM dm, const Vec w[3], const Vec u[3]);
/* Summed over the components. */
PetscReal SolPoissonUnknowns(const SolPoisson *poisson, PetscInt dim);

#endif
