/* A field read with its axes swapped, or with v upside down, still projects, but to nonsense. It gives itself away
   by having far less divergence the other way round. */
#include "io/field/prepare.h"

enum { SAMPLED_ROWS = 256, CLEAR_RATIO = 3 };

/* Another reading: the sum over a of sign[a] d(u[component[a]]) / d(x[a]). Those of 2D come first. */
static const struct {
  int         component[3], sign[3];
  const char *name;
} readings[] = {{{0, 1, 2}, {1, 1, 1}, "as read"},
                {{0, 1, 2}, {1, -1, 1}, "v flipped"},
                {{1, 0, 2}, {1, 1, 1}, "x and y swapped"},
                {{2, 1, 0}, {1, 1, 1}, "x and z swapped"},
                {{0, 2, 1}, {1, 1, 1}, "y and z swapped"},
                {{1, 2, 0}, {1, 1, 1}, "v, w, u along x, y, z"},
                {{2, 0, 1}, {1, 1, 1}, "w, u, v along x, y, z"}};

enum { FLIPPED = 1, READINGS_2D = 3, READINGS = sizeof(readings) / sizeof(readings[0]) };

/* For each reading, sums over the sample of the squared divergence, and of the squares of its terms. */
typedef struct {
  double divergence[READINGS], terms[READINGS];
} Sums;

/* Adds a node that is inside this rank's box, unless it is beside a gap. */
static void AddNode(const SolData *data, const SolBlock *box, const PetscScalar velocity[], const PetscInt index[3],
                    Sums *sums)
{
  const PetscInt *count = box->count, dim = data->dim;
  const PetscInt  stride[3]      = {dim, dim * count[0], dim * count[0] * count[1]};
  double          gradient[3][3] = {{0}};

  velocity += index[0] * stride[0] + index[1] * stride[1] + index[2] * stride[2];
  for (PetscInt a = 0; a < dim; a++) {
    const PetscReal *x = data->x[a] + box->start[a] + index[a];

    for (PetscInt c = 0; c < dim; c++) {
      gradient[c][a] = (velocity[c + stride[a]] - velocity[c - stride[a]]) / (x[1] - x[-1]);
      if (!isfinite(gradient[c][a])) return;
    }
  }
  for (int r = 0; r < READINGS; r++) {
    double divergence = 0;

    for (PetscInt a = 0; a < dim; a++) {
      const double term = readings[r].sign[a] * gradient[readings[r].component[a]][a];

      divergence += term;
      sums->terms[r] += PetscSqr(term);
    }
    sums->divergence[r] += PetscSqr(divergence);
  }
}

static PetscErrorCode SampleRows(const SolData *data, Sums *sums)
{
  const SolBlock     box   = SolDataBlock(data, -1);
  const PetscInt    *count = box.count, depth = data->dim == 3 ? count[2] - 2 : 1;
  const PetscInt     rows = PetscMax(count[1] - 2, 0) * PetscMax(depth, 0);
  const PetscScalar *velocity;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->velocity, &velocity));
  for (PetscInt row = 0; row < rows; row += 1 + rows / SAMPLED_ROWS) {
    PetscInt index[3] = {0, 1 + row % (count[1] - 2), data->dim == 3 ? 1 + row / (count[1] - 2) : 0};

    for (index[0] = 1; index[0] < count[0] - 1; index[0]++) AddNode(data, &box, velocity, index, sums);
  }
  PetscCall(VecRestoreArrayRead(data->velocity, &velocity));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2 * READINGS, MPI_DOUBLE, MPI_SUM, data->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small divergence is evidence only if it comes from terms that cancel. */
static int IsSolenoidal(const Sums *sums, int reading)
{
  return 2 * sums->divergence[reading] < sums->terms[reading];
}

PetscErrorCode SolDataFindOrientation(const SolData *data, SolOrientation *orientation)
{
  Sums sums = {{0}, {0}};
  int  best = 0;

  PetscFunctionBegin;
  *orientation = (SolOrientation){0};
  if (data->location != SOL_LOCATION_NODES) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleRows(data, &sums));
  for (int r = 1; r < (data->dim == 2 ? READINGS_2D : READINGS); r++)
    if (IsSolenoidal(&sums, r) && sums.divergence[r] < sums.divergence[best]) best = r;
  if (!IsSolenoidal(&sums, 0) && sums.divergence[0] > PetscSqr(CLEAR_RATIO) * sums.divergence[best])
    *orientation = (SolOrientation){readings[best].name, sqrt(sums.divergence[best] / sums.divergence[0]),
                                    (PetscBool)(best == FLIPPED)};
  PetscFunctionReturn(PETSC_SUCCESS);
}
