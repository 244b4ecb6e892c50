/* Multigrid as a PCMG: V(2,2) with red-black relaxation on stencils, unless options say otherwise. */
#include <petsc/private/pcmgimpl.h>

#include "solvers/multigrid/multigrid.h"

enum { COARSEST_SIZE = 64 };
/* What a visit to a level costs beside its values, in values. */
enum { VISIT = 1000 };

/* As many levels as asked for; with 0, enough to make the coarsest grid small. */
static PetscErrorCode Coarsen(SolMultigrid multigrid, PetscInt levels)
{
  SolLaplacian A       = multigrid->finest;
  PetscReal    spacing = SolFinestSpacing(A);

  PetscFunctionBegin;
  while (levels ? multigrid->n_steps < levels - 1 : SolVolume(A->rows.n) > COARSEST_SIZE) {
    SolCoarsening step = NULL;

    if (multigrid->n_steps < SOL_MOST_LEVELS) PetscCall(SolCoarseningCreate(A, &spacing, multigrid->n_steps, &step));
    PetscCheck(step, A->rows.comm, PETSC_ERR_USER_INPUT,
               "This grid has at most %" PetscInt_FMT " multigrid levels: lower -pc_mg_levels or leave it out",
               multigrid->n_steps + 1);
    multigrid->steps[multigrid->n_steps++] = step;
    A                                      = step->coarse;
  }
  multigrid->coarsest = A;
  if (!A->may_float || A == multigrid->finest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolRegionsCreate(A, (const PetscReal *[]){A->line[0].mass, A->line[1].mass, A->line[2].mass},
                             &multigrid->regions));
  PetscCall(SolArrayCreate(SolRowsSize(&A->rows), &multigrid->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where links are blocked, a coarse value may stand for fluid that does not hang together, and a second visit makes up
   for that. So the cycle is a W from the finest level at which that costs at most three visits to the finest grid. A W
   cycle above a V cycle would not be positive. */
static PetscErrorCode ChooseCycles(SolMultigrid multigrid)
{
  SolLaplacian    A      = multigrid->finest;
  const PetscReal budget = 3.0 * (SolVolume(A->rows.n) + 10 * VISIT);
  PetscReal       cost = VISIT, blocked = 0;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < SolRowsCount(&A->rows); row++) blocked += A->kind[row] == SOL_ROW_BLOCKED;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &blocked, 1, MPIU_REAL, MPI_SUM, A->rows.comm));
  int twice = blocked > (getenv("WSHARE") ? atof(getenv("WSHARE")) : 0.3) * A->rows.n[1] * A->rows.n[2];

  for (PetscInt l = 1; l <= multigrid->n_steps; l++) {
    const PetscReal own = SolVolume(multigrid->steps[multigrid->n_steps - l]->fine->rows.n) + VISIT;

    twice = twice && own + 2 * cost <= budget;
    cost  = own + 2 * cost;
    PetscCall(PCMGSetCycleTypeOnLevel(multigrid->pc, l, twice ? PC_MG_CYCLE_W : PC_MG_CYCLE_V));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridUpdate(SolMultigrid multigrid)
{
  PetscFunctionBegin;
  for (PetscInt s = 0; s < multigrid->n_steps; s++) PetscCall(SolCoarseningUpdate(multigrid->steps[s]));
  if (multigrid->scratch) PetscCall(SolRegionsFind(&multigrid->regions, multigrid->scratch));
  for (PetscInt s = -1; s < multigrid->n_steps; s++) {
    SolLaplacian A = s < 0 ? multigrid->finest : multigrid->steps[s]->coarse;

    if (A->assembled) PetscCall(SolLaplacianAssemble(A, NULL));
  }
  if (multigrid->chooses_cycles) PetscCall(ChooseCycles(multigrid));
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
  PetscCallMPI(MPI_Comm_size(A->rows.comm, &ranks));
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

static PetscErrorCode IsGiven(PC pc, PetscBool from_options, const char name[], PetscBool *given)
{
  const char *prefix;

  PetscFunctionBegin;
  *given = PETSC_FALSE;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  if (from_options) PetscCall(PetscOptionsHasName(NULL, prefix, name, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A PCMG that has read its options has one level unless they said otherwise. */
static PetscErrorCode CreateLevels(SolMultigrid multigrid, PetscBool from_options)
{
  PC        pc = multigrid->pc;
  PetscInt  levels;
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(IsGiven(pc, from_options, "-pc_mg_levels", &given));
  PetscCall(PCMGGetLevels(pc, &levels));
  PetscCall(Coarsen(multigrid, levels > 1 ? levels : given ? 1 : 0));
  PetscCall(PCMGSetLevels(pc, multigrid->n_steps + 1, NULL));
  if (from_options) PetscCall(PCSetFromOptions(pc)); /* again, for the options that apply to each level */
  PetscCall(IsGiven(pc, from_options, "-pc_mg_cycle_type", &given));
  multigrid->chooses_cycles = (PetscBool)(!given && ((PC_MG *)pc->data)->levels[0]->cycles == PC_MG_CYCLE_V);
  PetscCall(SolMultigridUpdate(multigrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridCreate(SolLaplacian A, KSP ksp, PetscBool from_options, SolMultigrid *created)
{
  SolMultigrid     multigrid;
  PCMGGalerkinType galerkin;
  Mat              matrix;

  PetscFunctionBegin;
  PetscCall(PetscNew(&multigrid));
  *created          = multigrid;
  multigrid->finest = A;
  PetscCall(KSPGetPC(ksp, &multigrid->pc));
  PetscCall(PetscObjectReference((PetscObject)multigrid->pc));
  PetscCall(MatDestroy(&A->assembled));
  A->keeps_pattern = PETSC_TRUE;
  PetscCall(CreateLevels(multigrid, from_options));

  PetscCall(PCMGGetGalerkin(multigrid->pc, &galerkin));
  const PetscBool by_products = galerkin == PC_MG_GALERKIN_NONE ? PETSC_FALSE : PETSC_TRUE;
  for (PetscInt s = 0; s < multigrid->n_steps; s++) {
    PetscCall(SolCoarseningCreateMatrix(multigrid->steps[s], by_products, &matrix));
    PetscCall(PCMGSetInterpolation(multigrid->pc, multigrid->n_steps - s, matrix));
    PetscCall(MatDestroy(&matrix));
  }
  if (by_products) {
    PetscCall(SolLaplacianAssemble(A, &matrix));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(Rediscretize(multigrid, A, multigrid->pc, from_options));
  if (multigrid->n_steps > 0) PetscCall(SolCycleCreate(multigrid, &multigrid->cycle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridDestroy(SolMultigrid *doomed)
{
  SolMultigrid multigrid = *doomed;

  PetscFunctionBegin;
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  multigrid->finest->keeps_pattern = PETSC_FALSE;
  PetscCall(SolCycleDestroy(&multigrid->cycle));
  PetscCall(PCDestroy(&multigrid->pc));
  PetscCall(SolRegionsDestroy(&multigrid->regions));
  PetscCall(SolArrayDestroy(&multigrid->scratch));
  for (PetscInt s = 0; s < multigrid->n_steps; s++) PetscCall(SolCoarseningDestroy(&multigrid->steps[s]));
  PetscCall(PetscFree(*doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
