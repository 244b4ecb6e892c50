/* PCMG's multiplicative cycle, fused. A level is visited in two passes over its single-precision arrays:

     down   take b, smooth, and sum the residual along x
     up     add the coarse correction, smooth, and hand on x

   The smoothers, their counts, the cycle types and the coarse solver are the PCMG's own. Whenever it is set to anything
   else, or the Krylov method relies on a preconditioner that is linear to the last digit, PETSc's cycle runs instead.
 */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcmgimpl.h>

#include "solvers/multigrid/multigrid.h"

#define KEY "SolCycle"
/* The norm of b in single precision: far from overflow, and farther from the slow subnormal numbers. */
#define NORM 1e10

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
  KSP       ksp; /* borrowed */
  PC        pc;
  PetscInt  n_levels; /* that are fused: those on grids, but for the coarsest */
  Stair     stairs[SOL_MOST_LEVELS];
  SolLevel  levels[SOL_MOST_LEVELS];
  PetscReal omega[SOL_MOST_LEVELS];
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
  const int n = SolCoarseningChildren(stair->step, stair->coarse->colouring.row[row].j,
                                      stair->coarse->colouring.row[row].k, children);

  for (int c = 0; c < n; c++) {
    const float *folded = SolHaloRow(&stair->children, children[c][0], children[c][1]);

    for (PetscInt i = 0; i < stair->width; i++) b[i] = c ? b[i] + folded[i] : folded[i];
  }
}

SOL_KERNEL static void Prolong(void *context, PetscInt row)
{
  const Stair          *stair = context;
  const SolMerging     *axis  = stair->step->axis;
  const SolColouredRow *at    = &stair->fine->colouring.row[row];

  MoveRow(stair, 0, SolLevelX(stair->fine, row),
          (float *)SolHaloRow(&stair->parents, axis[1].parent[at->j], axis[2].parent[at->k]));
}

/* Below the fused levels: one cycle on the PCMG's own Vecs, from the x that is there. */
static PetscErrorCode Descend(PC pc, PetscInt l, PetscBool smooths)
{
  PC_MG_Levels **levels = ((PC_MG *)pc->data)->levels, *own = levels[l];

  PetscFunctionBegin;
  if (smooths) PetscCall(KSPSolve(own->smoothd, own->b, own->x));
  if (smooths) PetscCall(KSPCheckSolve(own->smoothd, pc, own->x));
  if (l == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (smooths) PetscCall(MatResidual(own->smoothd->pc->mat, own->b, own->x, own->r));
  PetscCall(MatMultTranspose(own->interpolate, own->r, levels[l - 1]->b));
  PetscCall(VecZeroEntries(levels[l - 1]->x));
  for (PetscInt c = 0; c < (l > 1 ? own->cycles : 1); c++) PetscCall(Descend(pc, l - 1, PETSC_TRUE));
  if (smooths) PetscCall(MatMultAdd(own->interpolate, levels[l - 1]->x, own->x, own->x));
  else PetscCall(MatMult(own->interpolate, levels[l - 1]->x, own->r));
  if (smooths) PetscCall(KSPSolve(own->smoothu, own->b, own->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A visit with no step to take b is a second one, which goes on from the first. The last fused level passes its
   residual down in the PCMG's r, and gets the correction back in it. */
static PetscErrorCode Visit(SolCycle cycle, PetscInt s, SolRowStep take, SolRowStep give)
{
  const PC_MG        *mg       = cycle->pc->data;
  const PC_MG_Levels *settings = mg->levels[mg->nlevels - 1 - s];
  const int           is_last  = s + 1 == cycle->n_levels;
  Stair              *stair    = &cycle->stairs[s];
  SolLevelVectors     r        = {.level = &cycle->levels[s]};
  const SolRowStep    none = {0}, restriction = {Restrict, stair};
  SolPass             down = {take,
                              {Fold, stair},
                              2 * settings->smoothd->max_it + 1,
                              .from_zero = (PetscBool) !!take.run,
                              .residual  = PETSC_TRUE};
  SolPass             up   = {{Prolong, stair}, give, down.half_sweeps, .backward = PETSC_TRUE};

  PetscFunctionBegin;
  if (is_last) {
    down.after = (SolRowStep){SolLevelStoreResidual, &r};
    up.before  = (SolRowStep){SolLevelAddCorrection, &r};
    PetscCall(VecGetArrayWrite(settings->r, &r.x));
    PetscCall(SolLevelRelax(&cycle->levels[s], &down));
    PetscCall(VecRestoreArrayWrite(settings->r, &r.x));
    PetscCall(Descend(cycle->pc, settings->level, PETSC_FALSE));
    PetscCall(VecGetArrayRead(settings->r, &r.b));
    PetscCall(SolLevelRelax(&cycle->levels[s], &up));
    PetscCall(VecRestoreArrayRead(settings->r, &r.b));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolLevelRelax(stair->fine, &down));
  PetscCall(SolHaloUpdate(&stair->children, stair->folded));
  for (PetscInt c = 0; c < settings->cycles; c++) PetscCall(Visit(cycle, s + 1, c ? none : restriction, none));
  PetscCall(SolHaloUpdate(&stair->parents, stair->coarse->x));
  PetscCall(SolLevelRelax(stair->fine, &up));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the solver is set to what Visit() does on the n finest levels; if so, with these relaxation factors. */
static PetscErrorCode CanFuse(KSP outer, PC pc, PetscInt n, PetscReal omega[], PetscBool *can)
{
  const PC_MG *mg = pc->data;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)outer, can, KSPCG, KSPFCG, KSPFGMRES, KSPGCR, KSPRICHARDSON, ""));
  if (mg->am != PC_MG_MULTIPLICATIVE || mg->cyclesperpcapply != 1 || mg->stageApply || mg->nlevels <= n || n == 0)
    *can = PETSC_FALSE;
  for (PetscInt s = 0; s < n && *can; s++) {
    const PC_MG_Levels *level = mg->levels[mg->nlevels - 1 - s];
    KSP                 ksp   = level->smoothd;

    PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPRICHARDSON, can));
    omega[s] = SolRedBlackOmega(ksp->pc);
    if (omega[s] == 0 || ksp != level->smoothu || ksp->numbermonitors || ksp->max_it < 1) *can = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  SolCycle  cycle;
  PetscReal omega[SOL_MOST_LEVELS], norm;
  PetscBool fused;

  PetscFunctionBegin;
  PetscCall(SolQuery((PetscObject)pc, KEY, &cycle));
  PetscCall(CanFuse(cycle->ksp, pc, cycle->n_levels, omega, &fused));
  for (PetscInt s = 0; s < cycle->n_levels && fused; s++) fused = (PetscBool)(omega[s] == cycle->omega[s]);
  if (!fused) {
    PetscCall(cycle->usual(pc, b, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecNorm(b, NORM_2, &norm)); /* the Krylov method has just taken it, and the Vec remembers */
  SolLevelVectors vectors = {.level = cycle->levels, .scale = norm > 0 ? NORM / norm : 1};

  PetscCall(VecGetArrayRead(b, &vectors.b));
  PetscCall(VecGetArrayWrite(x, &vectors.x));
  PetscCall(Visit(cycle, 0, (SolRowStep){SolLevelLoad, &vectors}, (SolRowStep){SolLevelStore, &vectors}));
  PetscCall(VecRestoreArrayWrite(x, &vectors.x));
  PetscCall(VecRestoreArrayRead(b, &vectors.b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateStair(SolCoarsening step, SolLevel *fine, Stair *stair)
{
  const SolMerging *x = &step->axis[0];
  const PetscInt    n = step->coarse->rows.n[0], reach = step->fine->line[0].reach;

  PetscFunctionBegin;
  *stair = (Stair){.step = step, .fine = fine, .coarse = fine + 1, .width = SolLevelWidth(n)};
  for (PetscInt c = 0, begin = 0; c + reach <= n; c += reach) {
    if (x->end[1][c + reach - 1] == x->end[0][c + reach - 1]) begin = c + reach;
    else if (c + reach - begin > stair->end - stair->begin) stair->begin = begin, stair->end = c + reach;
  }
  PetscCall(SolArrayCreate((size_t)SolRowsCount(&step->fine->rows) * stair->width / 2, &stair->folded));
  PetscCall(SolCoarseningCreateHalo(step, SOL_CHILDREN, stair->width * sizeof(float), &stair->children));
  PetscCall(SolCoarseningCreateHalo(step, SOL_PARENTS, SolLevelPitch(n) * sizeof(float), &stair->parents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Frees the work Vecs of a smoother that does not run. Should it have to, it sets up again. */
static PetscErrorCode Rest(KSP smoother)
{
  PetscFunctionBegin;
  PetscCall(VecDestroyVecs(smoother->nwork, &smoother->work));
  smoother->nwork      = 0;
  smoother->setupstage = KSP_SETUP_NEW;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCycleCreate(SolMultigrid multigrid, KSP ksp, SolCycle *created)
{
  const PetscInt n  = PetscMin(multigrid->n_regular + 1, multigrid->n_steps);
  PC             pc = multigrid->pc;
  SolCycle       cycle;
  PetscReal      omega[SOL_MOST_LEVELS];
  PetscBool      can;

  PetscFunctionBegin;
  PetscCall(CanFuse(ksp, pc, n, omega, &can));
  if (!can) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(&cycle));
  *created        = cycle;
  cycle->ksp      = ksp;
  cycle->pc       = pc;
  cycle->usual    = pc->ops->apply;
  cycle->n_levels = n;
  for (PetscInt s = 0; s < n; s++) {
    PetscCall(Rest(((PC_MG *)pc->data)->levels[multigrid->n_steps - s]->smoothd));
    PetscCall(SolLevelCreate(multigrid->steps[s]->fine, cycle->omega[s] = omega[s], &cycle->levels[s]));
    if (s + 1 < n) PetscCall(CreateStair(multigrid->steps[s], &cycle->levels[s], &cycle->stairs[s]));
  }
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
  for (Stair *stair = cycle->stairs; stair < cycle->stairs + cycle->n_levels; stair++) {
    PetscCall(SolArrayDestroy(&stair->folded));
    PetscCall(SolHaloDestroy(&stair->children));
    PetscCall(SolHaloDestroy(&stair->parents));
  }
  for (PetscInt s = 0; s < cycle->n_levels; s++) PetscCall(SolLevelDestroy(&cycle->levels[s]));
  PetscCall(PetscFree(*doomed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
