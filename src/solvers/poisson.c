/* The 5- or 7-point Poisson systems, scaled by each value's volume so that they are symmetric. */
#include "solvers/poisson.h"

#define DEFAULT_RTOL 1e-10

static PetscErrorCode CreateLaplacian(const SolGrid *grid, const SolPlace *place, PetscInt first[3], SolLaplacian *A)
{
  SolLine  line[3];
  PetscInt n[3];
  SolRows  unknowns;

  PetscFunctionBegin;
  for (PetscInt d = 0; d < 3; d++) {
    if (d < grid->dim) PetscCall(SolLineCreatePoisson(&grid->axis[d], place->at[d], &first[d], &line[d]));
    else PetscCall(SolLineCreateFlat(&line[d]));
    n[d] = line[d].n;
  }
  PetscCall(SolRowsCreateAligned(&place->rows, n, first, &unknowns));
  PetscCall(SolLaplacianCreate(&unknowns, line, A));
  PetscCall(SolRowsDestroy(&unknowns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolvers(const SolGrid *grid, const KSP ksps[], SolSolveLog *log, SolPoisson *poisson)
{
  SolLaplacian A;

  PetscFunctionBegin;
  for (PetscInt s = 0; s < poisson->n_solvers; s++) {
    SolSolver *solver = &poisson->solver[s];

    PetscCall(CreateLaplacian(grid, SolGridPlace(grid, SOL_VELOCITY, s), poisson->first[s], &A));
    PetscCall(SolSolverCreate(A, ksps[s], SOL_PC_STENCILMG, DEFAULT_RTOL, log, solver));
    PetscCall(SolRowsCreateVec(&A->rows, &solver->r));
    PetscCall(VecZeroEntries(solver->x));
    PetscCall(SolSolverPrepare(solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPoissonCreate(const SolGrid *grid, KSP ksp, SolSolveLog *log, SolPoisson *poisson)
{
  KSP ksps[3] = {ksp};

  PetscFunctionBegin;
  *poisson = (SolPoisson){.n_solvers = grid->staggered ? grid->dim : 1};
  for (PetscInt s = 1; s < poisson->n_solvers; s++) PetscCall(SolSolverDuplicateKSP(ksp, &ksps[s]));
  const PetscErrorCode status = CreateSolvers(grid, ksps, log, poisson);
  for (PetscInt s = 1; s < 3; s++) PetscCall(KSPDestroy(&ksps[s]));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPoissonDestroy(SolPoisson *poisson)
{
  PetscFunctionBegin;
  for (PetscInt s = 0; s < 3; s++) PetscCall(SolSolverDestroy(&poisson->solver[s]));
  poisson->n_solvers = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveComponent(SolSolver *solver, const PetscInt first[3], SolComponent *u)
{
  const SolRows     *unknowns = &solver->A->rows;
  const SolLine     *line     = solver->A->line;
  PetscScalar       *b;
  const PetscScalar *x;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(solver->b, &b));
  SolForRows (unknowns, j, k)
    SolScaleRow(unknowns->n[0], line[1].mass[j] * line[2].mass[k], line[0].mass,
                SolComponentRow(u, j + first[1], k + first[2]) + first[0], b + SolRowOffset(unknowns, j, k));
  PetscCall(VecRestoreArrayWrite(solver->b, &b));

  PetscCall(SolSolverSolve(solver));

  PetscCall(VecGetArrayRead(solver->x, &x));
  SolForRows (u->rows, j, k) {
    PetscScalar *row = SolComponentRow(u, j, k);

    PetscCall(PetscArrayzero(row, u->rows->n[0]));
    if (SolRowsOwn(unknowns, j - first[1], k - first[2]))
      PetscCall(PetscArraycpy(row + first[0], x + SolRowOffset(unknowns, j - first[1], k - first[2]), unknowns->n[0]));
  }
  PetscCall(VecRestoreArrayRead(solver->x, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u holds the right-hand side until its solve. */
PetscErrorCode SolPoissonSolve(SolPoisson *poisson, DM dm, const Vec w[3], const Vec u[3])
{
  SolGrid  *grid;
  SolArrays arrays;

  PetscFunctionBegin;
  PetscCall(SolCurl(dm, w, u));
  PetscCall(DMGetApplicationContext(dm, &grid));
  PetscCall(SolArraysGet(grid, u, &arrays));
  for (PetscInt c = 0; c < arrays.end; c++) {
    const PetscInt s = c % poisson->n_solvers;

    PetscCall(SolveComponent(&poisson->solver[s], poisson->first[s], &arrays.component[c]));
  }
  PetscCall(SolArraysRestore(&arrays));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal SolPoissonUnknowns(const SolPoisson *poisson, PetscInt dim)
{
  PetscReal unknowns = 0;

  for (PetscInt c = 0; c < dim; c++)
    unknowns += (PetscReal)SolVolume(poisson->solver[c % poisson->n_solvers].A->rows.n);
  return unknowns;
}
