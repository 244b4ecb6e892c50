/* Tells noise in a mask from a solid's motion by second differences along x: their mean square is six times that of
   white noise itself, and zero for a rigid motion. */
#include "io/field/prepare.h"

static const double ROUGH = 0.1;

/* Adds the squares of the second differences, and of the values, where three points in a row are masked. */
static void AddComponent(const SolData *data, PetscInt c, const PetscScalar mask[], const PetscScalar velocity[],
                         double sums[2])
{
  const SolBlock  points = SolDataBlock(data, -1), own = SolDataBlock(data, c);
  const PetscInt *n = points.count, *m = own.count, step = own.stride;

  for (PetscInt k = 0; k < PetscMin(n[2], m[2]); k++)
    for (PetscInt j = 0; j < PetscMin(n[1], m[1]); j++)
      for (PetscInt i = 1; i + 1 < PetscMin(n[0], m[0]); i++) {
        const PetscScalar *in = mask + i + n[0] * (j + n[1] * k);
        const PetscScalar *u  = velocity + own.offset + step * (i + m[0] * (j + m[1] * k));

        if (in[-1] == 0 || in[0] == 0 || in[1] == 0) continue;
        sums[0] += PetscSqr(u[-step] - 2 * u[0] + u[step]);
        sums[1] += PetscSqr(u[0]);
      }
}

PetscErrorCode SolDataMaskIsNoisy(const SolData *data, PetscBool *noisy)
{
  const PetscScalar *mask, *velocity;
  double             sums[2] = {0, 0};

  PetscFunctionBegin;
  *noisy = PETSC_FALSE;
  if (!data->mask) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(data->mask, &mask));
  PetscCall(VecGetArrayRead(data->velocity, &velocity));
  for (PetscInt c = 0; c < data->dim; c++) AddComponent(data, c, mask, velocity, sums);
  PetscCall(VecRestoreArrayRead(data->velocity, &velocity));
  PetscCall(VecRestoreArrayRead(data->mask, &mask));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, data->comm));
  *noisy = (PetscBool)(sums[0] > ROUGH * sums[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
