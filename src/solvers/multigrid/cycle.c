/* PCMG's multiplicative cycle, fused. A level is visited in two passes over its single-precision arrays:

     down   take b, smooth, and sum the residual along x
     up     add the coarse correction, smooth, and hand on x

   The smoothers, their counts, the cycle types and the coarse solver are the PCMG's own. Whenever it is set to
   anything else, PETSc's cycle runs instead. */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcmgimpl.h>

#include "solvers/multigrid/multigrid.h"

#define KEY "SolCycle"

/* The way from one level to the next. */
typedef struct {
  SolCoarsening step;
  SolLevel     *fine, *coarse;
  PetscInt      width;      /* of a coarse row */
  PetscInt      begin, end; /* coarse entries that are pairs, the longest run of them */
  PetscScalar  *folded;     /* as floats: each fine row of the residual, summed along x */
  SolHalo       children, parents;
} Stair;

struct SolCycleImpl {
  PC       pc;
  PetscInt n_stairs;
  Stair    stairs[SOL_MOST_LEVELS];
  SolLevel coarsest;
  PetscErrorCode (*usual)(PC, Vec, Vec);
};

/* Both directions of the transfer along x, over the run of pairs. With reach 2, pairs interleave. */
SOL_INLINE void MovePairs(const Stair *stair, int reach, int down, float *restrict fine, float *restrict coarse)
{
  const PetscInt slots = (stair->end - stair->begin) / reach;

  fine += stair->step->axis[0].end[0][stair->begin];
  coarse += stair->begin;
  for (PetscInt s = 0; s < slots; s++, fine += 2 * reach, coarse += reach)
    for (int c = 0; c < reach; c++) {
      if (down) coarse[c] = fine[c] + fine[c + reach];
      else fine[c] += coarse[c], fine[c + reach] += coarse[c];
    }
}

SOL_INLINE void MoveRow(const Stair *stair, int down, float *restrict fine, float *restrict coarse)
{
  const SolMerging *x = &stair->step->axis[0];
  const PetscInt    n = stair->step->coarse->rows.n[0];

  if (stair->step->fine->line[0].reach == 1) MovePairs(stair, 1, down, fine, coarse);
  else MovePairs(stair, 2, down, fine, coarse);
  for (int part = 0; part < 2; part++)
    for (PetscInt c = part ? stair->end : 0; c < (part ? n : stair->begin); c++) {
      const PetscInt low = x->end[0][c], high = x->end[1][c];

      if (down) coarse[c] = high > low ? fine[low] + fine[high] : fine[low];
      else fine[low] += coarse[c], fine[high] += high > low ? coarse[c] : 0;
    }
}

SOL_KERNEL static void Fold(void *context, PetscInt row)
{
  const Stair *stair = context;

  MoveRow(stair, 1, stair->fine->work, (float *)stair->folded + (size_t)row * stair->width);
}

SOL_KERNEL static void Restrict(void *context, PetscInt row)
{
  const Stair *stair = context;
  float *restrict b  = SolLevelB(stair->coarse, row);
  PetscInt  children[4][2];
  const int n = SolCoarseningChildren(stair->step, stair->coarse->row[row].j, stair->coarse->row[row].k, children);

  for (int c = 0; c < n; c++) {
    const float *folded = SolHaloRow(&stair->children, children[c][0], children[c][1]);

    for (PetscInt i = 0; i < stair->width; i++) b[i] = c ? b[i] + folded[i] : folded[i];
  }
}

SOL_KERNEL static void Prolong(void *context, PetscInt row)
{
  const Stair       *stair = context;
  const SolMerging  *axis  = stair->step->axis;
  const SolLevelRow *at    = &stair->fine->row[row];

  MoveRow(stair, 0, SolLevelX(stair->fine, row),
          (float *)SolHaloRow(&stair->parents, axis[1].parent[at->j], axis[2].parent[at->k]));
}

/* By the PCMG's coarse solver, in double precision. */
static PetscErrorCode SolveCoarsest(SolCycle cycle, SolRowStep take)
{
  const PC_MG_Levels *bottom = ((PC_MG *)cycle->pc->data)->levels[0];
  const SolLevel     *level  = &cycle->coarsest;
  const PetscInt      n = level->A->rows.n[0], count = SolRowsCount(&level->A->rows);
  const PetscScalar  *x;
  PetscScalar        *b;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(bottom->b, &b));
  for (PetscInt row = 0; row < count; row++) {
    take.run(take.context, row);
    for (PetscInt i = 0; i < n; i++) b[row * n + i] = SolLevelB(level, row)[i] / level->scale;
  }
  PetscCall(VecRestoreArrayWrite(bottom->b, &b));
  PetscCall(VecZeroEntries(bottom->x));
  PetscCall(KSPSolve(bottom->smoothd, bottom->b, bottom->x));
  PetscCall(KSPCheckSolve(bottom->smoothd, cycle->pc, bottom->x));
  PetscCall(VecGetArrayRead(bottom->x, &x));
  for (PetscInt row = 0; row < count; row++)
    for (PetscInt i = 0; i < n; i++) SolLevelX(level, row)[i] = (float)x[row * n + i];
  PetscCall(VecRestoreArrayRead(bottom->x, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A visit with no step to take b is a second one, which goes on from the first. */
static PetscErrorCode Visit(SolCycle cycle, PetscInt s, SolRowStep take, SolRowStep give)
{
  const PC_MG_Levels *settings = ((PC_MG *)cycle->pc->data)->levels[cycle->n_stairs - s];
  Stair              *stair    = &cycle->stairs[s];
  const SolRowStep    none = {0}, restriction = {Restrict, stair};
  const PetscInt      half_sweeps = 2 * settings->smoothd->max_it + (getenv("EVEN") ? 0 : 1);

  PetscFunctionBegin;
  PetscCall(SolLevelRelax(stair->fine, &(SolPass){.before      = take,
                                                  .after       = {Fold, stair},
                                                  .half_sweeps = half_sweeps,
                                                  .from_zero   = take.run ? PETSC_TRUE : PETSC_FALSE,
                                                  .residual    = PETSC_TRUE}));
  PetscCall(SolHaloUpdate(&stair->children, stair->folded));
  if (s + 1 == cycle->n_stairs) PetscCall(SolveCoarsest(cycle, restriction));
  else
    for (PetscInt c = 0; c < settings->cycles; c++) PetscCall(Visit(cycle, s + 1, c ? none : restriction, none));
  PetscCall(SolHaloUpdate(&stair->parents, stair->coarse->x));
  PetscCall(SolLevelRelax(
      stair->fine,
      &(SolPass){.before = {Prolong, stair}, .after = give, .half_sweeps = half_sweeps, .backward = PETSC_TRUE}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points the stairs at the smoothers' levels, if the PCMG is set to what Visit() does. */
static PetscErrorCode FindLevels(SolCycle cycle, PetscBool *found)
{
  const PC_MG *mg    = cycle->pc->data;
  SolLevel    *below = &cycle->coarsest;

  PetscFunctionBegin;
  *found = (PetscBool)(mg->am == PC_MG_MULTIPLICATIVE && mg->cyclesperpcapply == 1 && !mg->stageApply &&
                       mg->nlevels == cycle->n_stairs + 1);
  for (PetscInt l = 1; l < mg->nlevels && *found; l++) {
    Stair *stair = &cycle->stairs[cycle->n_stairs - l];
    KSP    ksp   = mg->levels[l]->smoothd;

    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPRICHARDSON, found));
    stair->coarse = below;
    PetscCall(SolRedBlackGetLevel(ksp->pc, &stair->fine));
    if (!stair->fine || ksp != mg->levels[l]->smoothu || ksp->numbermonitors || ksp->max_it < 1) *found = PETSC_FALSE;
    below = stair->fine;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  SolCycle        cycle;
  SolLevelVectors vectors;
  PetscBool       fused;

  PetscFunctionBegin;
  PetscCall(SolQuery((PetscObject)pc, KEY, &cycle));
  PetscCall(FindLevels(cycle, &fused));
  if (fused) {
    PetscCall(SolLevelVectorsGet(cycle->stairs[0].fine, b, x, INSERT_VALUES, &vectors));
    PetscCall(Visit(cycle, 0, (SolRowStep){SolLevelLoad, &vectors}, (SolRowStep){SolLevelStore, &vectors}));
    PetscCall(SolLevelVectorsRestore(b, x, &vectors));
  } else PetscCall(cycle->usual(pc, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateStair(SolCoarsening step, Stair *stair)
{
  const SolMerging *x = &step->axis[0];
  const PetscInt    n = step->coarse->rows.n[0], reach = step->fine->line[0].reach;

  PetscFunctionBegin;
  *stair = (Stair){.step = step, .width = SolLevelWidth(n)};
  for (PetscInt c = 0, begin = 0; c + reach <= n; c += reach) {
    if (x->end[1][c + reach - 1] == x->end[0][c + reach - 1]) begin = c + reach;
    else if (c + reach - begin > stair->end - stair->begin) stair->begin = begin, stair->end = c + reach;
  }
  PetscCall(SolArrayCreate((size_t)SolRowsCount(&step->fine->rows) * stair->width / 2, &stair->folded));
  PetscCall(SolCoarseningCreateHalo(step, SOL_CHILDREN, stair->width * sizeof(float), &stair->children));
  PetscCall(SolCoarseningCreateHalo(step, SOL_PARENTS, SolLevelPitch(n) * sizeof(float), &stair->parents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCycleCreate(SolMultigrid multigrid, SolCycle *created)
{
  PC       pc = multigrid->pc;
  SolCycle cycle;

  PetscFunctionBegin;
  PetscCall(PetscNew(&cycle));
  *created     = cycle;
  cycle->pc    = pc;
  cycle->usual = pc->ops->apply;
  for (; cycle->n_stairs < multigrid->n_steps; cycle->n_stairs++)
    PetscCall(CreateStair(multigrid->steps[cycle->n_stairs], &cycle->stairs[cycle->n_stairs]));
  PetscCall(SolLevelCreate(multigrid->coarsest, 1, &cycle->coarsest));
  PetscCall(SolCompose((PetscObject)pc, KEY, cycle));
  pc->ops->apply = Apply;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCycleDestroy(SolCycle *doomed)
{
  SolCycle cycle = *doomed;

  PetscFunctionBegin;
  if (!cycle) PetscFunctionReturn(PETSC_SUCCESS);
  if (cycle->pc->ops->apply == Apply) cycle->pc->ops->apply = cycle->usual;
  for (Stair *stair = cycle->stairs; stair < cycle->stairs + cycle->n_stairs; stair++) {
    PetscCall(SolArrayDestroy(&stair->folded));
    PetscCall(SolHaloDestroy(&stair->children));
    PetscCall(SolHaloDestroy(&stair->parents));
  }
  PetscCall(SolLevelDestroy(&cycle->coarsest));
  PetscCall(PetscFree(*doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
