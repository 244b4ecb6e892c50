/* The baseline of the multigrid: stock PETSc on one component. CG with the default PCMG on an assembled DMDA
   matrix solves the 7-point Dirichlet problem to a relative residual of 1e-10.

     stock -n 129 -pc_mg_levels 6 */
#include <petscdmda.h>

#include "bench.h"

typedef struct {
  KSP ksp;
  Vec b, x;
} Solve;

static int OnWall(PetscInt n, MatStencil at)
{
  return PetscMin(at.i, PetscMin(at.j, at.k)) == 0 || PetscMax(at.i, PetscMax(at.j, at.k)) == n - 1;
}

static PetscErrorCode Assemble(KSP ksp, Mat unused, Mat A, void *context)
{
  DM            dm;
  DMDALocalInfo grid;

  PetscFunctionBeginUser;
  PetscCall(KSPGetDM(ksp, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  const PetscReal h = 1 / (PetscReal)(grid.mx - 1);

  for (PetscInt p = 0; p < grid.xm * grid.ym * grid.zm; p++) {
    MatStencil columns[7] = {
        {.i = grid.xs + p % grid.xm, .j = grid.ys + p / grid.xm % grid.ym, .k = grid.zs + p / grid.xm / grid.ym}};
    PetscScalar values[7] = {6 * h};
    PetscInt    n         = 1;

    for (int s = 0; s < 6 && !OnWall(grid.mx, columns[0]); s++) {
      columns[n] = columns[0];
      *(s < 2 ? &columns[n].i : s < 4 ? &columns[n].j : &columns[n].k) += 2 * (s % 2) - 1;
      if (!OnWall(grid.mx, columns[n])) values[n++] = -h;
    }
    PetscCall(MatSetValuesStencil(A, 1, columns, n, columns, values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(void *context)
{
  const Solve *solve = context;

  return KSPSolve(solve->ksp, solve->b, solve->x);
}

int main(int argc, char **argv)
{
  PetscInt n = 65, iterations;
  DM       dm;
  PC       pc;
  Solve    solve;
  double   time;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, n,
                         n, n, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, NULL, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMCreateGlobalVector(dm, &solve.b));
  PetscCall(VecDuplicate(solve.b, &solve.x));
  PetscCall(VecSetRandom(solve.b, NULL));

  const double start = MPI_Wtime();
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &solve.ksp));
  PetscCall(KSPSetDM(solve.ksp, dm));
  PetscCall(KSPSetComputeOperators(solve.ksp, Assemble, NULL));
  PetscCall(KSPSetType(solve.ksp, KSPCG));
  PetscCall(KSPSetNormType(solve.ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(solve.ksp, 1e-10, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT));
  PetscCall(KSPSetErrorIfNotConverged(solve.ksp, PETSC_TRUE));
  PetscCall(KSPGetPC(solve.ksp, &pc));
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(KSPSetFromOptions(solve.ksp));
  PetscCall(KSPSetUp(solve.ksp));
  const double setup = MPI_Wtime() - start;

  PetscCall(BestTime(Run, &solve, &time));
  PetscCall(KSPGetIterationNumber(solve.ksp, &iterations));
  PetscCall(Report(setup, time, (double)iterations));
  PetscCall(KSPDestroy(&solve.ksp));
  PetscCall(VecDestroy(&solve.b));
  PetscCall(VecDestroy(&solve.x));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}
