/* -pc_type stencilmg: the multigrid cycle, fused and in single precision. A grid is visited in two passes over memory:

     down   take b, smooth, and sum the residual along x
     up     add the coarse correction, smooth, and hand on x

   The levels below the last fused one are assembled matrices: graphs, and the coarsest grid. */
#include <petsc/private/pcimpl.h>

#include "solvers/multigrid/matrix_cycle.h"
#include "solvers/multigrid/row_transfer.h"

/* The norm of b in single precision: far from overflow, and farther from the slow subnormal numbers. */
#define NORM 1e10

typedef struct {
  SolHierarchy   hierarchy;
  PetscInt       links_version; /* the version of the links */
  PetscInt       n_fused;
  SolLevel       levels[SOL_MOST_LEVELS];
  SolRowTransfer transfers[SOL_MOST_LEVELS];

  /* From the last fused level to the matrices. `fine` holds the residual, and then the correction. */
  Mat            interpolation;
  Vec            fine, b, x;
  SolMatrixCycle matrices;
} StencilMG;

static PetscErrorCode VisitMatrices(StencilMG *mg, PetscInt visits, SolPass down, SolPass up)
{
  SolLevel       *level   = &mg->levels[mg->n_fused - 1];
  SolLevelVectors vectors = {.level = level};

  PetscFunctionBegin;
  down.after = (SolRowStep){SolLevelStoreResidual, &vectors};
  up.before  = (SolRowStep){SolLevelAddCorrection, &vectors};
  PetscCall(VecGetArrayWrite(mg->fine, &vectors.x));
  PetscCall(SolLevelRelax(level, &down));
  PetscCall(VecRestoreArrayWrite(mg->fine, &vectors.x));
  PetscCall(MatMultTranspose(mg->interpolation, mg->fine, mg->b));
  PetscCall(SolMatrixCycleApply(&mg->matrices, visits, mg->b, mg->x));
  PetscCall(MatMult(mg->interpolation, mg->x, mg->fine));
  PetscCall(VecGetArrayRead(mg->fine, &vectors.b));
  PetscCall(SolLevelRelax(level, &up));
  PetscCall(VecRestoreArrayRead(mg->fine, &vectors.b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One visit to a level. `load_b` fills each row of b first, and `store_x` hands on each row of x at the end. Without
   `load_b` this is the second visit of a W cycle, which goes on from the x of the first. */
static PetscErrorCode Visit(StencilMG *mg, PetscInt depth, SolRowStep load_b, SolRowStep store_x)
{
  const SolSchedule schedule = SolHierarchySchedule(mg->hierarchy, depth);
  SolRowTransfer   *transfer = &mg->transfers[depth];
  const SolRowStep  none = {0}, restriction = {SolRowTransferRestrict, transfer};
  const SolPass     down = {load_b,
                            {SolRowTransferFold, transfer},
                            2 * schedule.sweeps + 1,
                            .from_zero = (PetscBool) !!load_b.run,
                            .residual  = PETSC_TRUE};
  const SolPass     up   = {{SolRowTransferProlong, transfer}, store_x, down.half_sweeps, .backward = PETSC_TRUE};

  PetscFunctionBegin;
  if (depth + 1 == mg->n_fused) {
    PetscCall(VisitMatrices(mg, schedule.visits, down, up));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolLevelRelax(transfer->fine, &down));
  PetscCall(SolHaloUpdate(&transfer->children, transfer->folded));
  for (PetscInt visit = 0; visit < schedule.visits; visit++)
    PetscCall(Visit(mg, depth + 1, visit ? none : restriction, none));
  PetscCall(SolHaloUpdate(&transfer->parents, transfer->coarse->x));
  PetscCall(SolLevelRelax(transfer->fine, &up));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(PC pc)
{
  StencilMG *mg = pc->data;

  PetscFunctionBegin;
  PetscCall(SolMatrixCycleReset(&mg->matrices));
  PetscCall(MatDestroy(&mg->interpolation));
  PetscCall(VecDestroy(&mg->fine));
  PetscCall(VecDestroy(&mg->b));
  PetscCall(VecDestroy(&mg->x));
  for (PetscInt depth = 0; depth < mg->n_fused; depth++) {
    PetscCall(SolRowTransferDestroy(&mg->transfers[depth]));
    PetscCall(SolLevelDestroy(&mg->levels[depth]));
  }
  mg->n_fused = 0;
  PetscCall(SolHierarchyDestroy(&mg->hierarchy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateFusedLevels(StencilMG *mg)
{
  SolHierarchy hierarchy = mg->hierarchy;

  PetscFunctionBegin;
  for (PetscInt depth = 0; depth < mg->n_fused; depth++) {
    SolLaplacian    A     = SolHierarchyGrid(hierarchy, depth);
    const PetscReal omega = SolHierarchySchedule(hierarchy, depth).omega;

    PetscCall(SolLevelCreate(A, omega > 0 ? omega : SolSmoothingOmega(A), &mg->levels[depth]));
    if (depth + 1 < mg->n_fused)
      PetscCall(SolRowTransferCreate(hierarchy->steps[depth], &mg->levels[depth], &mg->transfers[depth]));
  }
  if (mg->n_fused == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolHierarchyCreateInterpolation(hierarchy, mg->n_fused - 1, PETSC_FALSE, &mg->interpolation));
  PetscCall(MatCreateVecs(mg->interpolation, &mg->x, NULL));
  PetscCall(VecDuplicate(mg->x, &mg->b));
  PetscCall(SolRowsCreateVec(&mg->levels[mg->n_fused - 1].A->rows, &mg->fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrixLevels(StencilMG *mg)
{
  SolHierarchy hierarchy = mg->hierarchy;
  SolLaplacian coarsest  = SolHierarchyGrid(hierarchy, hierarchy->n_steps);
  Mat          entries, interpolation;

  PetscFunctionBegin;
  for (PetscInt depth = mg->n_fused; depth < hierarchy->n_steps; depth++) {
    SolLaplacian A = SolHierarchyGrid(hierarchy, depth);

    PetscCall(A ? SolLaplacianCreateMatrix(A, SOL_NONZERO_DIAGONAL, &entries)
                : SolHierarchyAssembleGraph(hierarchy, depth, &entries));
    PetscCall(SolHierarchyCreateInterpolation(hierarchy, depth, (PetscBool)(mg->n_fused == 0), &interpolation));
    PetscCall(SolMatrixCycleAdd(&mg->matrices, entries, interpolation, SolHierarchySchedule(hierarchy, depth)));
  }
  PetscCall(coarsest ? SolLaplacianAssemble(coarsest, &entries)
                     : SolHierarchyAssembleGraph(hierarchy, hierarchy->n_steps, &entries));
  PetscCall(SolMatrixCycleFinish(&mg->matrices, entries, hierarchy->cut_short));
  if (!coarsest) PetscCall(MatDestroy(&entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fused levels follow a change of the links row by row, and the coarsest grid is refilled in place. */
static PetscErrorCode SetUp(PC pc)
{
  StencilMG   *mg    = pc->data;
  PetscBool    stale = PETSC_TRUE;
  SolLaplacian A;

  PetscFunctionBegin;
  PetscCall(SolLaplacianOf(pc->pmat, &A));
  PetscCheck(A, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "The stencilmg preconditioner needs Solenoid's own grid operator: use gamg on other matrices");
  if (mg->fine && mg->hierarchy->finest == A) PetscCall(SolHierarchyUpdate(mg->hierarchy, &stale));
  if (stale) {
    PetscCall(Reset(pc));
    PetscCall(SolHierarchyCreate(A, 0, PETSC_FALSE, &mg->hierarchy));
    if (A->form != SOL_ASSEMBLED) mg->n_fused = PetscMin(mg->hierarchy->n_regular + 1, mg->hierarchy->n_steps);
    PetscCall(CreateMatrixLevels(mg));
    PetscCall(CreateFusedLevels(mg));
  }
  mg->links_version = A->version;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  StencilMG *mg = pc->data;
  PetscReal  norm;

  PetscFunctionBegin;
  if (!mg->matrices.coarsest || mg->links_version != mg->hierarchy->finest->version) PetscCall(SetUp(pc));
  if (mg->n_fused == 0) {
    PetscCall(SolMatrixCycleApply(&mg->matrices, 1, b, x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecNorm(b, NORM_2, &norm)); /* the Krylov method has just taken it, and the Vec remembers */
  SolLevelVectors vectors = {.level = mg->levels, .scale = norm > 0 ? NORM / norm : 1};

  PetscCall(VecGetArrayRead(b, &vectors.b));
  PetscCall(VecGetArrayWrite(x, &vectors.x));
  PetscCall(Visit(mg, 0, (SolRowStep){SolLevelLoad, &vectors}, (SolRowStep){SolLevelStore, &vectors}));
  PetscCall(VecRestoreArrayWrite(x, &vectors.x));
  PetscCall(VecRestoreArrayRead(b, &vectors.b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  const StencilMG *mg = pc->data;
  PetscBool        is_text;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  if (!is_text) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt depth = 0; depth < mg->n_fused; depth++) {
    const SolSchedule schedule = SolHierarchySchedule(mg->hierarchy, depth);
    const SolLevel   *level    = &mg->levels[depth];
    const PetscInt   *n        = level->A->rows.n;

    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  level %d: single-precision stencil on %" PetscInt_FMT " x %" PetscInt_FMT
                                     " x %" PetscInt_FMT " points; %d red-black sweeps, omega %.3g; %c cycle\n",
                                     (int)depth, n[0], n[1], n[2], (int)schedule.sweeps, level->relaxation,
                                     schedule.visits == 2 ? 'W' : 'V'));
  }
  PetscCall(SolMatrixCycleView(&mg->matrices, mg->n_fused, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  PetscFunctionBegin;
  PetscCall(Reset(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolStencilMGCreate(PC pc)
{
  StencilMG *mg;

  PetscFunctionBegin;
  PetscCall(PetscNew(&mg));
  pc->data                = mg;
  pc->ops->setup          = SetUp;
  pc->ops->apply          = Apply;
  pc->ops->applytranspose = Apply;
  pc->ops->view           = View;
  pc->ops->reset          = Reset;
  pc->ops->destroy        = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}
