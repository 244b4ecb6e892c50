/* Geometric multigrid as a PCMG: V(2,2) with red-black relaxation on stencils, unless options say otherwise. */
#include "solvers/multigrid/coarsen.h"
#include "solvers/preconditioners.h"

enum { MOST_LEVELS = 64, COARSEST_SIZE = 64 };

/* steps[0] coarsens the finest grid; PCMG counts from the coarsest. */
struct SolMultigridImpl {
  PetscInt      n_steps;
  SolCoarsening steps[MOST_LEVELS];
};

/* The steps to the ends are left out: beside a cell's centre they are half as long. */
static PetscReal SmallestStep(SolLaplacian A)
{
  PetscReal smallest = PETSC_MAX_REAL;

  for (PetscInt d = 0; d < A->layout.dim; d++)
    for (PetscInt i = 1; i < A->line[d].n; i++) smallest = fmin(smallest, A->line[d].step[i]);
  return smallest;
}

/* As many levels as asked for; with 0, enough to make the coarsest grid small. */
static PetscErrorCode Coarsen(SolMultigrid multigrid, SolLaplacian A, PetscInt levels)
{
  PetscReal spacing = SmallestStep(A);

  PetscFunctionBegin;
  while (levels ? multigrid->n_steps < levels - 1 : SolVolume(A->layout.n) > COARSEST_SIZE) {
    SolCoarsening step = NULL;

    if (multigrid->n_steps < MOST_LEVELS) PetscCall(SolCoarseningCreate(A, &spacing, multigrid->n_steps, &step));
    PetscCheck(step, A->layout.comm, PETSC_ERR_USER_INPUT,
               "This grid has at most %" PetscInt_FMT " multigrid levels: lower -pc_mg_levels or leave it out",
               multigrid->n_steps + 1);
    multigrid->steps[multigrid->n_steps++] = step;
    A                                      = step->coarse;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Another smoother keeps PETSc's Chebyshev iteration around it. */
static PetscErrorCode SetUpSmoother(SolLaplacian A, KSP smoother, PetscBool from_options)
{
  PC        pc;
  PetscBool is_red_black;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(smoother, &pc));
  PetscCall(PCSetType(pc, SOL_PC_REDBLACK));
  PetscCall(KSPSetOperators(smoother, A->stencil, A->stencil));
  if (from_options) PetscCall(PCSetFromOptions(pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, SOL_PC_REDBLACK, &is_red_black));
  if (is_red_black) {
    PetscCall(KSPSetType(smoother, KSPRICHARDSON));
    PetscCall(SolRedBlackUseAsSmoother(pc));
  }
  PetscCall(SolLaplacianAttach(A, smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpCoarseSolver(SolLaplacian A, KSP solver)
{
  PC          pc;
  Mat         entries;
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(A->layout.comm, &ranks));
  PetscCall(KSPSetType(solver, KSPPREONLY));
  PetscCall(KSPGetPC(solver, &pc));
  PetscCall(PCSetType(pc, ranks > 1 ? PCREDUNDANT : PCLU));
  PetscCall(SolLaplacianAssemble(A, &entries));
  PetscCall(KSPSetOperators(solver, entries, entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Operators and smoothers from the grid of each level. */
static PetscErrorCode Rediscretize(SolMultigrid multigrid, SolLaplacian A, PC pc, PetscBool from_options)
{
  const char *prefix;
  PetscBool   distinct = PETSC_FALSE;
  KSP         ksp;

  PetscFunctionBegin;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  if (from_options) PetscCall(PetscOptionsGetBool(NULL, prefix, "-pc_mg_distinct_smoothup", &distinct, NULL));
  for (PetscInt s = 0; s < multigrid->n_steps; A = multigrid->steps[s++]->coarse)
    for (int up = 0; up <= (distinct ? 1 : 0); up++) {
      PetscCall((up ? PCMGGetSmootherUp : PCMGGetSmoother)(pc, multigrid->n_steps - s, &ksp));
      PetscCall(SetUpSmoother(A, ksp, from_options));
    }
  PetscCall(PCMGGetCoarseSolve(pc, &ksp));
  PetscCall(SetUpCoarseSolver(A, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A PCMG that has read its options has one level unless they said otherwise. */
static PetscErrorCode LevelsAskedFor(PC pc, PetscBool from_options, PetscInt *levels)
{
  const char *prefix;
  PetscBool   given = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  if (from_options) PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_mg_levels", &given));
  PetscCall(PCMGGetLevels(pc, levels));
  if (*levels <= 1) *levels = given ? 1 : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridCreate(SolLaplacian A, KSP ksp, PetscBool from_options, SolMultigrid *multigrid)
{
  PC               pc;
  PetscInt         levels;
  PCMGGalerkinType galerkin;
  Mat              matrix;

  PetscFunctionBegin;
  PetscCall(PetscNew(multigrid));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(LevelsAskedFor(pc, from_options, &levels));
  PetscCall(Coarsen(*multigrid, A, levels));
  PetscCall(PCMGSetLevels(pc, (*multigrid)->n_steps + 1, NULL));
  if (from_options) PetscCall(PCSetFromOptions(pc)); /* again, for the options that apply to each level */

  PetscCall(PCMGGetGalerkin(pc, &galerkin));
  const PetscBool by_products = galerkin == PC_MG_GALERKIN_NONE ? PETSC_FALSE : PETSC_TRUE;
  for (PetscInt s = 0; s < (*multigrid)->n_steps; s++) {
    PetscCall(SolCoarseningCreateMatrix((*multigrid)->steps[s], by_products, &matrix));
    PetscCall(PCMGSetInterpolation(pc, (*multigrid)->n_steps - s, matrix));
    PetscCall(MatDestroy(&matrix));
  }
  if (by_products) {
    PetscCall(SolLaplacianAssemble(A, &matrix));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
  } else PetscCall(Rediscretize(*multigrid, A, pc, from_options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridDestroy(SolMultigrid *multigrid)
{
  PetscFunctionBegin;
  for (PetscInt s = 0; *multigrid && s < (*multigrid)->n_steps; s++)
    PetscCall(SolCoarseningDestroy(&(*multigrid)->steps[s]));
  PetscCall(PetscFree(*multigrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}
