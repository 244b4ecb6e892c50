/* Multigrid as a PCMG: V(2,2) with red-black relaxation on stencils, unless options say otherwise. */
#include <petsc/private/pcmgimpl.h>

#include "grid/vectors.h"
#include "solvers/multigrid/multigrid.h"

enum { COARSEST_SIZE = 64 };
/* What a visit to a level costs beside its values, in values. */
enum { VISIT = 1000 };
/* The share of rows with links of their own from which an operator is rough. */
#define ROUGH 0.3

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

  if (!A->may_float || A == multigrid->finest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolRegionsCreate(A, (const PetscReal *[]){A->line[0].mass, A->line[1].mass, A->line[2].mass},
                             &multigrid->regions));
  PetscCall(SolArrayCreate(SolRowsSize(&A->rows), &multigrid->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether many rows have links of their own. */
static PetscErrorCode IsRough(SolLaplacian A, PetscBool *rough)
{
  PetscReal count = 0;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < SolRowsCount(&A->rows); row++) count += A->kind[row] != SOL_ROW_PLAIN;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_REAL, MPI_SUM, A->rows.comm));
  *rough = count > ROUGH * A->rows.n[1] * A->rows.n[2] ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A coarse grid stands less well for a rough operator, and a second visit makes up for that. So the cycle is a W from
   the finest level at which that costs at most three visits to the finest grid. A W above a V would not be positive. */
static PetscErrorCode ChooseCycles(SolMultigrid multigrid)
{
  const PetscReal budget = 3.0 * (SolVolume(multigrid->finest->rows.n) + 10 * VISIT);
  PetscReal       cost   = VISIT;
  int             twice  = multigrid->rough || multigrid->splitting;

  PetscFunctionBegin;
  for (PetscInt l = 1; l <= multigrid->n_steps; l++) {
    const PetscReal own = SolVolume(multigrid->steps[multigrid->n_steps - l]->fine->rows.n) + VISIT;

    twice = twice && own + 2 * cost <= budget;
    cost  = own + 2 * cost;
    PetscCall(PCMGSetCycleTypeOnLevel(multigrid->pc, l, twice ? PC_MG_CYCLE_W : PC_MG_CYCLE_V));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums the links down to the first step that splits cells, and gives the number of steps that lead to grids. A body
   that is thin on one level may already leak through frayed cells on the one above. */
static PetscErrorCode FollowLinks(SolMultigrid multigrid, PetscInt *regular)
{
  SolSplitting above = SOL_UNSPLIT, here = SOL_UNSPLIT;

  PetscFunctionBegin;
  for (*regular = 0; *regular < multigrid->n_steps; ++*regular, above = here) {
    if (multigrid->finest->links && !multigrid->by_products)
      PetscCall(SolCoarseningSplits(multigrid->steps[*regular], &here));
    if (here >= SOL_SPLIT) break;
    PetscCall(SolCoarseningUpdate(multigrid->steps[*regular]));
  }
  multigrid->splitting = here >= SOL_SPLIT ? here : SOL_UNSPLIT;
  if (multigrid->splitting && above == SOL_FRAYED) --*regular;
  if (multigrid->scratch && !multigrid->splitting) PetscCall(SolRegionsFind(&multigrid->regions, multigrid->scratch));
  PetscCall(IsRough(multigrid->finest, &multigrid->rough));
  if (multigrid->chooses_cycles) PetscCall(ChooseCycles(multigrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Graphs change their sizes with the links. */
PetscErrorCode SolMultigridUpdate(SolMultigrid multigrid, PetscBool *stale)
{
  PetscInt regular = multigrid->n_regular;

  PetscFunctionBegin;
  if (regular == multigrid->n_steps) PetscCall(FollowLinks(multigrid, &regular));
  *stale = regular < multigrid->n_steps ? PETSC_TRUE : PETSC_FALSE;
  for (PetscInt s = -1; s < multigrid->n_steps && !*stale; s++) {
    SolLaplacian A = s < 0 ? multigrid->finest : multigrid->steps[s]->coarse;

    if (A->assembled) PetscCall(SolLaplacianAssemble(A, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A PCMG that has read its options has one level unless they said otherwise. */
static PetscErrorCode CreateLevels(SolMultigrid multigrid, PetscBool from_options)
{
  PC               pc = multigrid->pc;
  PetscInt         levels;
  PetscBool        given;
  PCMGGalerkinType galerkin;

  PetscFunctionBegin;
  PetscCall(SolMultigridIsGiven(pc, from_options, "-pc_mg_levels", &given));
  PetscCall(PCMGGetLevels(pc, &levels));
  PetscCall(Coarsen(multigrid, levels > 1 ? levels : given ? 1 : 0));
  PetscCall(PCMGSetLevels(pc, multigrid->n_steps + 1, NULL));
  if (from_options) PetscCall(PCSetFromOptions(pc)); /* again, for the options that apply to each level */
  PetscCall(SolMultigridIsGiven(pc, from_options, "-pc_mg_cycle_type", &given));
  /* With a weak smoother a W cycle is hardly positive. */
  if (!given) PetscCall(SolMultigridIsGiven(pc, from_options, "-mg_levels_pc_type", &given));
  multigrid->chooses_cycles = (PetscBool)(!given && ((PC_MG *)pc->data)->levels[0]->cycles == PC_MG_CYCLE_V);
  PetscCall(PCMGGetGalerkin(pc, &galerkin));
  multigrid->by_products = (PetscBool)(galerkin != PC_MG_GALERKIN_NONE);
  PetscCall(FollowLinks(multigrid, &multigrid->n_regular));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The interpolation of step s, and the Vecs at its ends. PETSc's own would be zeroed, and so take memory even where
   the fused cycle leaves them unused. */
static PetscErrorCode SetUpStep(SolMultigrid multigrid, PetscInt s)
{
  PetscErrorCode (*const set[])(PC, PetscInt, Vec) = {PCMGSetR, PCMGSetRhs, PCMGSetX};
  const PetscInt level                             = multigrid->n_steps - s;
  SolGraph      *graph                             = &multigrid->graphs[s];
  PetscInt       sizes[2];
  Mat            matrix;
  Vec            work;

  PetscFunctionBegin;
  if (s >= multigrid->n_regular) {
    PetscCall(SolGraphCreate(multigrid->steps[s], s > multigrid->n_regular ? graph - 1 : NULL, graph));
    PetscCall(SolGraphCreateInterpolation(graph, &matrix));
  } else PetscCall(SolCoarseningCreateMatrix(multigrid->steps[s], multigrid->by_products, &matrix));
  PetscCall(PCMGSetInterpolation(multigrid->pc, level, matrix));
  PetscCall(MatGetLocalSize(matrix, &sizes[0], &sizes[1]));
  PetscCall(MatDestroy(&matrix));
  for (int w = 0; w < 3; w++) {
    PetscCall(SolVecCreateSized(multigrid->finest->rows.comm, 1, sizes[w > 0], &work));
    PetscCall(set[w](multigrid->pc, level - (w > 0), work));
    PetscCall(VecDestroy(&work));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMultigridCreate(SolLaplacian A, KSP ksp, PetscBool from_options, SolMultigrid *created)
{
  SolMultigrid multigrid;
  PetscBool    distinct = PETSC_FALSE;
  Mat          matrix;

  PetscFunctionBegin;
  PetscCall(PetscNew(&multigrid));
  *created          = multigrid;
  multigrid->finest = A;
  PetscCall(KSPGetPC(ksp, &multigrid->pc));
  PetscCall(PetscObjectReference((PetscObject)multigrid->pc));
  PetscCall(MatDestroy(&A->assembled));
  A->keeps_pattern = PETSC_TRUE;
  PetscCall(CreateLevels(multigrid, from_options));

  for (PetscInt s = 0; s < multigrid->n_steps; s++) PetscCall(SetUpStep(multigrid, s));
  if (multigrid->by_products) {
    PetscCall(SolLaplacianAssemble(A, &matrix));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (from_options)
    PetscCall(
        PetscOptionsGetBool(NULL, ((PetscObject)multigrid->pc)->prefix, "-pc_mg_distinct_smoothup", &distinct, NULL));
  for (PetscInt depth = 0; depth <= multigrid->n_steps; depth++)
    PetscCall(SolMultigridSetUpLevel(multigrid, depth, distinct, from_options));
  for (PetscInt s = 0; s < multigrid->n_steps; s++) PetscCall(SolGraphDropLinks(&multigrid->graphs[s]));
  PetscCall(KSPSetUp(ksp));
  PetscCall(SolCycleCreate(multigrid, ksp, &multigrid->cycle));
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
  for (PetscInt s = 0; s < multigrid->n_steps; s++) {
    PetscCall(SolGraphDestroy(&multigrid->graphs[s]));
    PetscCall(SolCoarseningDestroy(&multigrid->steps[s]));
  }
  PetscCall(PetscFree(*doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
