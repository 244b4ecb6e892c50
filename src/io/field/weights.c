/* A weight and a source where the file has no valid vector, and so often neither of them. */
#include "io/field/prepare.h"

PetscErrorCode SolDataLeastWeight(const SolData *data, PetscReal *least)
{
  const PetscInt     n = SolDataOwned(data, -1);
  const PetscScalar *weight;

  PetscFunctionBegin;
  *least = INFINITY;
  PetscCall(VecGetArrayRead(data->weight, &weight));
  for (PetscInt i = 0; i < n; i++)
    if (weight[i] > 0 && weight[i] < *least) *least = weight[i];
  PetscCall(VecRestoreArrayRead(data->weight, &weight));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, least, 1, MPIU_REAL, MPI_MIN, data->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At gaps, replaces what is not a finite number above `floor`. */
static PetscErrorCode Replace(const SolData *data, Vec vec, PetscReal floor, PetscReal value)
{
  const PetscInt     n = SolDataOwned(data, -1);
  const PetscScalar *gaps;
  PetscScalar       *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->gaps, &gaps));
  PetscCall(VecGetArray(vec, &values));
  for (PetscInt i = 0; i < n; i++)
    if (gaps[i] != 0 && !(isfinite(values[i]) && values[i] > floor)) values[i] = value;
  PetscCall(VecRestoreArray(vec, &values));
  PetscCall(VecRestoreArrayRead(data->gaps, &gaps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataFillWeightAndSource(SolData *data)
{
  PetscReal least;

  PetscFunctionBegin;
  if (!data->gaps) PetscFunctionReturn(PETSC_SUCCESS);
  if (data->source) PetscCall(Replace(data, data->source, -INFINITY, 0));
  if (!data->weight) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolDataLeastWeight(data, &least));
  PetscCall(Replace(data, data->weight, 0, least));
  PetscFunctionReturn(PETSC_SUCCESS);
}
