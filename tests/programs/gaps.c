/* Punches holes in a linear staggered field on a stretched grid, fills them, and prints the largest error.
   No file can do this, since readers refuse gaps in a staggered field. */
#include "io/field/data.h"

/* Constant along x, so that it is harmonic where that axis wraps too. Holes stay off the other faces. */
static PetscScalar Field(const SolData *data, PetscInt component, PetscInt entry, PetscBool *hole)
{
  const SolBlock block = SolDataBlock(data, component);
  PetscInt       index[3];
  PetscScalar    value = (PetscScalar)component;

  (void)SolBlockLocate(&block, entry, index);
  *hole = (PetscBool)(SolDataWraps(data, 0) || (index[0] + component) % 5 != 2);
  for (PetscInt axis = 0; axis < PetscMin(data->dim, 3); axis++) {
    const PetscInt i = index[axis];

    if (axis == 0 && SolDataWraps(data, 0)) continue;
    value += (PetscReal)(axis + 1) * SolDataPosition(data, component, axis, i);
    if (i == 0 || i == block.size[axis] - 1) *hole = PETSC_FALSE;
  }
  return value;
}

/* Punches the holes if `error` is NULL, and otherwise raises it to the largest error. */
static PetscErrorCode Visit(SolData *data, PetscReal *error)
{
  PetscScalar *values;
  PetscBool    hole;

  PetscFunctionBegin;
  PetscCall(VecGetArray(data->velocity, &values));
  for (PetscInt c = 0; c < data->dim; c++)
    for (PetscInt entry = 0; entry < SolDataOwned(data, c); entry++) {
      const PetscScalar exact = Field(data, c, entry, &hole);
      PetscScalar      *value = &values[SolDataBlock(data, c).offset + entry];

      if (error) *error = fmax(*error, isfinite(*value) ? fabs(*value - exact) : INFINITY);
      else *value = hole ? NAN : exact;
    }
  PetscCall(VecRestoreArray(data->velocity, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(PetscInt dim, SolLocation location, PetscBool wraps)
{
  SolPartition partition = {0};
  SolData     *data;
  PetscReal    error = 0;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-da_processors_x", &partition.ranks[0], NULL));
  PetscCall(SolDataCreate(PETSC_COMM_WORLD, dim, location, (PetscInt64[]){9, 7, 4},
                          (PetscBool[]){wraps, PETSC_FALSE, PETSC_FALSE}, &partition, &data));
  for (PetscInt axis = 0; axis < dim; axis++)
    for (PetscInt i = 0; i <= SolDataSize(data, axis); i++) data->x[axis][i] = pow(1.3, (double)i);
  PetscCall(Visit(data, NULL));
  PetscCall(SolDataFillGaps(data));
  PetscCall(Visit(data, &error));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPIU_REAL, MPI_MAX, PETSC_COMM_WORLD));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%g\n", error));
  PetscCall(SolDataDestroy(&data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (PetscInt dim = 2; dim <= 3; dim++) {
    PetscCall(Run(dim, SOL_LOCATION_FACES, PETSC_FALSE));
    PetscCall(Run(dim, SOL_LOCATION_INNER_FACES, PETSC_FALSE));
    PetscCall(Run(dim, SOL_LOCATION_INNER_FACES, PETSC_TRUE));
  }
  PetscCall(PetscFinalize());
  return 0;
}
