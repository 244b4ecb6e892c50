/* The interpolation P, which copies a coarse value to its children, as the Mat that PCMG needs. */
#include "solvers/multigrid/coarsen.h"

static PetscErrorCode AddRows(void *context, SolRelative from, const PetscScalar in[], PetscScalar out[])
{
  SolCoarsening   step   = context;
  const SolRows  *to     = from == SOL_PARENTS ? &step->fine->rows : &step->coarse->rows;
  const PetscInt *parent = step->axis[0].parent, n = step->fine->rows.n[0];
  SolHalo        *halo = &step->values[from];

  PetscFunctionBegin;
  PetscCall(SolHaloUpdate(halo, in));
  SolForRows (to, j, k) {
    PetscScalar *row = out + SolRowOffset(to, j, k);
    PetscInt     children[4][2];

    if (from == SOL_PARENTS) {
      const PetscScalar *coarse = SolHaloRow(halo, step->axis[1].parent[j], step->axis[2].parent[k]);

      for (PetscInt i = 0; i < n; i++) row[i] += coarse[parent[i]];
    } else
      for (int c = SolCoarseningChildren(step, j, k, children) - 1; c >= 0; c--) {
        const PetscScalar *fine = SolHaloRow(halo, children[c][0], children[c][1]);

        for (PetscInt i = 0; i < n; i++) row[parent[i]] += fine[i];
      }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Add(Mat matrix, SolRelative from, Vec x, Vec y)
{
  SolInterpolation  *interpolation;
  const PetscScalar *in;
  PetscScalar       *out;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &interpolation));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  PetscCall(interpolation->add(interpolation->context, from, in, out));
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* y = base + P x, or P x without a base. */
static PetscErrorCode MultiplyAdd(Mat matrix, Vec x, Vec base, Vec y)
{
  PetscFunctionBegin;
  PetscCall(base ? VecCopy(base, y) : VecZeroEntries(y));
  PetscCall(Add(matrix, SOL_PARENTS, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBegin;
  PetscCall(MultiplyAdd(matrix, x, NULL, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyTranspose(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(y));
  PetscCall(Add(matrix, SOL_CHILDREN, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolInterpolationCreateMatrix(MPI_Comm comm, PetscInt m, PetscInt n, SolInterpolation *interpolation,
                                            Mat *matrix)
{
  PetscFunctionBegin;
  PetscCall(MatCreateShell(comm, m, n, PETSC_DETERMINE, PETSC_DETERMINE, interpolation, matrix));
  PetscCall(MatShellSetManageScalingShifts(*matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_ADD, (void (*)(void))MultiplyAdd));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyTranspose));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningCreateMatrix(SolCoarsening step, PetscBool assembled, Mat *matrix)
{
  const SolRows *fine = &step->fine->rows, *coarse = &step->coarse->rows;
  const PetscInt m = SolRowsSize(fine), n = SolRowsSize(coarse), total = SolVolume(coarse->n);

  PetscFunctionBegin;
  if (assembled) {
    PetscCall(MatCreateAIJ(fine->comm, m, n, PETSC_DETERMINE, total, PetscMin(1, n), NULL, PetscMin(1, total - n), NULL,
                           matrix));
    SolForRows (fine, j, k) {
      const PetscInt row    = SolRowGlobalOffset(fine, j, k);
      const PetscInt column = SolRowGlobalOffset(coarse, step->axis[1].parent[j], step->axis[2].parent[k]);

      for (PetscInt i = 0; i < fine->n[0]; i++)
        PetscCall(MatSetValue(*matrix, row + i, column + step->axis[0].parent[i], 1, INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  step->interpolation = (SolInterpolation){AddRows, step};
  PetscCall(SolInterpolationCreateMatrix(fine->comm, m, n, &step->interpolation, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}
