/* -pc_type classicalamg: algebraic multigrid in the manner of Ruge and Stueben, which follows the links however they
   vary. It is the default solver's last resort. PETSc's own GAMG stalls on the same operators as stencilmg, and hypre
   is not in every PETSc. */
#include <petsc/private/pcimpl.h>

#include "solvers/algebraic/strength.h"
#include "solvers/multigrid/matrix_cycle.h"

enum { COARSEST_SIZE = 200 };

static PetscErrorCode CreateInterpolation(Mat A, Mat *P)
{
  SolStrength strength;
  PetscInt   *coarse, n_coarse, total;

  PetscFunctionBegin;
  *P = NULL;
  PetscCall(SolStrengthCreate(A, &strength));
  PetscCall(PetscMalloc1(strength.n + strength.n_ghosts + 1, &coarse));
  PetscCall(SolStrengthSelect(&strength, coarse, &n_coarse));
  PetscCallMPI(MPI_Allreduce(&n_coarse, &total, 1, MPIU_INT, MPI_SUM, strength.comm));
  if (total > 0) PetscCall(SolStrengthInterpolate(&strength, coarse, n_coarse, P));
  PetscCall(PetscFree(coarse));
  PetscCall(SolStrengthDestroy(&strength));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A copy that is relaxed point by point, and drops what a product keeps for its next use. */
static PetscErrorCode Copy(Mat A, Mat *copy)
{
  PetscFunctionBegin;
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, copy));
  PetscCall(MatSetOption(*copy, MAT_USE_INODES, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc)
{
  SolMatrixCycle *cycle = pc->data;
  PetscInt        size;
  PetscBool       is_aij;
  MatInfo         info;
  Mat             A, P, product;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)pc->pmat, &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
  PetscCheck(is_aij, PetscObjectComm((PetscObject)pc), PETSC_ERR_SUP,
             "The classicalamg preconditioner needs an AIJ matrix");
  PetscCall(SolMatrixCycleReset(cycle));
  PetscCall(MatGetInfo(pc->pmat, MAT_LOCAL, &info));
  PetscCall(SolCheckMemory(PetscObjectComm((PetscObject)pc), 100 * info.nz_used, "Algebraic multigrid"));
  PetscCall(Copy(pc->pmat, &A));
  PetscCall(MatGetSize(A, &size, NULL));
  while (size > COARSEST_SIZE && cycle->n < SOL_MOST_LEVELS) {
    PetscCall(CreateInterpolation(A, &P));
    if (!P) break;
    PetscCall(MatPtAP(A, P, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &product));
    PetscCall(SolMatrixCycleAdd(cycle, A, P, (SolSchedule){.sweeps = cycle->n ? 2 : 1, .visits = 1}));
    PetscCall(Copy(product, &A));
    PetscCall(MatDestroy(&product));
    PetscCall(MatGetSize(A, &size, NULL));
  }
  PetscCall(SolMatrixCycleFinish(cycle, A, PETSC_FALSE));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  return SolMatrixCycleApply(pc->data, 1, b, x);
}

static PetscErrorCode View(PC pc, PetscViewer viewer)
{
  PetscBool is_text;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
  if (is_text) PetscCall(SolMatrixCycleView(pc->data, 0, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(PC pc)
{
  return SolMatrixCycleReset(pc->data);
}

static PetscErrorCode Destroy(PC pc)
{
  PetscFunctionBegin;
  PetscCall(Reset(pc));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolClassicalAMGCreate(PC pc)
{
  SolMatrixCycle *cycle;

  PetscFunctionBegin;
  PetscCall(PetscNew(&cycle));
  pc->data                = cycle;
  pc->ops->setup          = SetUp;
  pc->ops->apply          = Apply;
  pc->ops->applytranspose = Apply;
  pc->ops->view           = View;
  pc->ops->reset          = Reset;
  pc->ops->destroy        = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}
