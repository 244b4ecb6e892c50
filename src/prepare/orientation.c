/* A field read with its axes swapped, or with v upside down, still projects, but to nonsense. It gives itself away
   by having far less divergence the other way round. */
#include "prepare/inspect.h"

enum { SAMPLED_NODES = 8192, LEAST_ROWS = 8, CLEAR_RATIO = 3 };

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
static void AddNode(const SolHost *host, const PetscScalar velocity[], const PetscInt at[3], Sums *sums)
{
  const PetscInt *count = host->blocks->count, dim = host->dim, apart[3] = {1, count[0], count[0] * count[1]};
  double          gradient[3][3] = {{0}};

  for (PetscInt c = 0; c < dim && c < 3; c++) {
    const SolBlock    *block = &host->blocks[c];
    const PetscScalar *u     = velocity + SolBlockEntry(block, at[0], at[1], at[2]);

    for (PetscInt a = 0; a < dim && a < 3; a++) {
      const PetscReal *x = host->x[a] + at[a];

      gradient[c][a] = (u[block->stride * apart[a]] - u[-block->stride * apart[a]]) / (x[1] - x[-1]);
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

static PetscErrorCode SampleRows(const SolHost *host, Vec vec, Sums *sums)
{
  const PetscInt *start = host->blocks->start, *count = host->blocks->count, depth = host->dim == 3 ? count[2] - 2 : 1;
  const PetscInt  rows = SolHostHasWholeVectors(host) ? PetscMax(count[1] - 2, 0) * PetscMax(depth, 0) : 0;
  const PetscScalar *velocity;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(vec, &velocity));
  for (PetscInt row = 0; row < rows; row += 1 + rows / PetscMax(SAMPLED_NODES / count[0], LEAST_ROWS)) {
    PetscInt at[3] = {0, start[1] + 1 + row % (count[1] - 2), host->dim == 3 ? start[2] + 1 + row / (count[1] - 2) : 0};

    for (at[0] = start[0] + 1; at[0] < start[0] + count[0] - 1; at[0]++) AddNode(host, velocity, at, sums);
  }
  PetscCall(VecRestoreArrayRead(vec, &velocity));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2 * READINGS, MPI_DOUBLE, MPI_SUM, host->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small divergence is evidence only if it comes from terms that cancel. */
static int TermsCancel(const Sums *sums, int reading, double share)
{
  return sums->divergence[reading] < share * sums->terms[reading];
}

PetscErrorCode SolFindOrientation(const SolHost *host, Vec velocity, SolOrientation *orientation)
{
  Sums sums = {{0}, {0}};
  int  best = 0;

  PetscFunctionBegin;
  *orientation = (SolOrientation){0};
  if (SolHostIsStaggered(host)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleRows(host, velocity, &sums));
  for (int r = 1; r < (host->dim == 2 ? READINGS_2D : READINGS); r++)
    if (TermsCancel(&sums, r, 0.5) && sums.divergence[r] < sums.divergence[best]) best = r;
  if (!TermsCancel(&sums, 0, 0.1) && sums.divergence[0] > PetscSqr(CLEAR_RATIO) * sums.divergence[best])
    *orientation = (SolOrientation){readings[best].name, sqrt(sums.divergence[best] / sums.divergence[0]),
                                    (PetscBool)(best == FLIPPED)};
  PetscFunctionReturn(PETSC_SUCCESS);
}
