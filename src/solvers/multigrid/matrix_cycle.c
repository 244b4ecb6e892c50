/* The cycle on assembled matrices. */
#include "solvers/multigrid/matrix_cycle.h"

/* From this part of the diagonal on, a row's links to other ranks raise it. */
#define MOSTLY_REMOTE 0.6

/* SOR is Jacobi's method between ranks, which does not damp a pair of values that are linked mostly with each other.
   Half of such links on the diagonal mends that: the l1 smoother of Baker, Falgout, Kolev and Yang. */
static PetscErrorCode RaiseDiagonal(SolMatrixLevel *level)
{
  PetscInt     first, end;
  PetscScalar *raised;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(level->A, NULL, &level->raised));
  PetscCall(MatGetDiagonal(level->A, level->raised));
  PetscCall(MatGetOwnershipRange(level->A, &first, &end));
  PetscCall(VecGetArray(level->raised, &raised));
  for (PetscInt row = first; row < end; row++) {
    const PetscInt    *columns;
    const PetscScalar *values;
    PetscInt           n;
    PetscReal          remote = 0;

    PetscCall(MatGetRow(level->A, row, &n, &columns, &values));
    for (PetscInt e = 0; e < n; e++) remote += columns[e] < first || columns[e] >= end ? fabs(values[e]) : 0;
    PetscCall(MatRestoreRow(level->A, row, &n, &columns, &values));
    raised[row - first] = remote > MOSTLY_REMOTE * raised[row - first] ? remote / 2 : 0;
  }
  PetscCall(VecRestoreArray(level->raised, &raised));
  PetscCall(MatDiagonalSet(level->A, level->raised, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first level works in the caller's b and x. */
static PetscErrorCode AddLevel(SolMatrixCycle *cycle, Mat A, Mat P, SolSchedule schedule)
{
  SolMatrixLevel *level = &cycle->level[cycle->n++];

  PetscFunctionBegin;
  *level = (SolMatrixLevel){.A = A, .P = P, .schedule = schedule};
  if (cycle->n > 1) PetscCall(MatCreateVecs(A, &level->x, &level->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMatrixCycleAdd(SolMatrixCycle *cycle, Mat A, Mat P, SolSchedule schedule)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  if (schedule.omega == 0) schedule.omega = 1;
  PetscCall(AddLevel(cycle, A, P, schedule));
  PetscCall(MatCreateVecs(A, NULL, &cycle->level[cycle->n - 1].r));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)A), &ranks));
  if (ranks > 1) PetscCall(RaiseDiagonal(&cycle->level[cycle->n - 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix that one rank holds whole needs no communication. Its entries may be tiny in the grid's units, so no pivot
   counts as zero. */
PetscErrorCode SolCoarseSolverChoose(PC pc, PetscBool large)
{
  const PetscInt *ranges;
  PetscMPIInt     ranks;
  Mat             A;
  KSP            *blocks, inner = NULL;

  PetscFunctionBegin;
  if (large) {
    PetscCall(PCSetType(pc, SOL_PC_CLASSICALAMG));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PCGetOperators(pc, NULL, &A));
  PetscCall(MatGetOwnershipRanges(A, &ranges));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &ranks));
  if (ranks > 1 && ranges[1] == ranges[ranks]) {
    PetscCall(PCSetType(pc, PCBJACOBI));
    PetscCall(PCSetUp(pc));
    PetscCall(PCBJacobiGetSubKSP(pc, NULL, NULL, &blocks));
    inner = blocks[0];
  } else if (ranks > 1) {
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &inner));
  }
  if (inner) PetscCall(KSPGetPC(inner, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetShiftType(pc, MAT_SHIFT_NONE));
  PetscCall(PCFactorSetZeroPivot(pc, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The prefix keeps a host's own -sub_ and -redundant_ options away. */
PetscErrorCode SolMatrixCycleFinish(SolMatrixCycle *cycle, Mat A, PetscBool large)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)A));
  PetscCall(AddLevel(cycle, A, NULL, (SolSchedule){0}));
  PetscCall(PCCreate(PetscObjectComm((PetscObject)A), &cycle->coarsest));
  PetscCall(PCSetOptionsPrefix(cycle->coarsest, "sol_coarsest_"));
  PetscCall(PCSetOperators(cycle->coarsest, A, A));
  PetscCall(SolCoarseSolverChoose(cycle->coarsest, large));
  PetscCall(PCSetUp(cycle->coarsest));
  PetscCall(PCSetUpOnBlocks(cycle->coarsest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a raised diagonal, A x = b is (A + raised) x = b + raised x, and each sweep takes the last x on the right. */
static PetscErrorCode Smooth(const SolMatrixLevel *level, PetscBool from_zero, Vec b, Vec x)
{
  const PetscInt calls = level->raised ? level->schedule.sweeps : 1;

  PetscFunctionBegin;
  for (PetscInt call = 0; call < calls; call++) {
    const int zero = from_zero && call == 0, moves = level->raised && !zero;

    if (moves) PetscCall(VecPointwiseMult(level->r, level->raised, x));
    if (moves) PetscCall(VecAXPY(level->r, 1, b));
    PetscCall(MatSOR(level->A, moves ? level->r : b, level->schedule.omega,
                     (MatSORType)(SOR_LOCAL_SYMMETRIC_SWEEP | (zero ? SOR_ZERO_INITIAL_GUESS : 0)), 0,
                     level->schedule.sweeps / calls, 1, x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindResidual(const SolMatrixLevel *level, Vec b, Vec x)
{
  PetscFunctionBegin;
  if (level->raised) {
    PetscCall(VecPointwiseMult(level->r, level->raised, x));
    PetscCall(VecScale(level->r, -1));
  }
  PetscCall(level->raised ? MatMultAdd(level->A, x, level->r, level->r) : MatMult(level->A, x, level->r));
  PetscCall(VecAYPX(level->r, -1, b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Visit(SolMatrixCycle *cycle, const SolMatrixLevel *level, PetscInt visits, Vec b, Vec x)
{
  const SolMatrixLevel *next = level + 1;

  PetscFunctionBegin;
  if (!level->P) PetscCall(PCApply(cycle->coarsest, b, x));
  for (PetscInt visit = 0; visit < visits && level->P; visit++) {
    PetscCall(Smooth(level, (PetscBool)(visit == 0), b, x));
    PetscCall(FindResidual(level, b, x));
    PetscCall(MatMultTranspose(level->P, level->r, next->b));
    PetscCall(Visit(cycle, next, level->schedule.visits, next->b, next->x));
    PetscCall(MatMultAdd(level->P, next->x, x, x));
    PetscCall(Smooth(level, PETSC_FALSE, b, x));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMatrixCycleApply(SolMatrixCycle *cycle, PetscInt visits, Vec b, Vec x)
{
  return Visit(cycle, cycle->level, visits, b, x);
}

PetscErrorCode SolMatrixCycleView(const SolMatrixCycle *cycle, PetscInt first, PetscViewer viewer)
{
  PetscFunctionBegin;
  for (PetscInt l = 0; l < cycle->n; l++) {
    const SolSchedule *schedule = &cycle->level[l].schedule;
    char               work[128];
    PetscInt           size;
    MatInfo            info;
    PCType             type;

    PetscCall(MatGetSize(cycle->level[l].A, &size, NULL));
    PetscCall(MatGetInfo(cycle->level[l].A, MAT_GLOBAL_SUM, &info));
    PetscCall(PCGetType(cycle->coarsest, &type));
    PetscCall(PetscStrncpy(work, strcmp(type, SOL_PC_CLASSICALAMG) == 0 ? type : "LU", sizeof(work)));
    if (cycle->level[l].P)
      PetscCall(PetscSNPrintf(work, sizeof(work), "%d symmetric SOR sweeps, omega %.3g; %c cycle",
                              (int)schedule->sweeps, schedule->omega, schedule->visits == 2 ? 'W' : 'V'));
    PetscCall(PetscViewerASCIIPrintf(viewer, "  level %d: aij matrix of %" PetscInt_FMT " rows and %.0f entries; %s\n",
                                     (int)(first + l), size, info.nz_used, work));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolMatrixCycleReset(SolMatrixCycle *cycle)
{
  PetscFunctionBegin;
  PetscCall(PCDestroy(&cycle->coarsest));
  for (; cycle->n > 0; cycle->n--) {
    SolMatrixLevel *level = &cycle->level[cycle->n - 1];

    PetscCall(MatDestroy(&level->A));
    PetscCall(MatDestroy(&level->P));
    PetscCall(VecDestroy(&level->raised));
    PetscCall(VecDestroy(&level->b));
    PetscCall(VecDestroy(&level->x));
    PetscCall(VecDestroy(&level->r));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
