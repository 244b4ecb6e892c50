/* Gaps and noise in a host's Vec. */
#include "prepare/inspect.h"
#include "prepare/histogram.h"

enum { SAMPLED_ROWS = 64 };

/* The mean square of second differences is six times that of white noise itself, and zero for a rigid motion. */
static const double ROUGH = 0.1;

PetscErrorCode SolCountGaps(const SolHost *host, Vec velocity, PetscReal *gaps)
{
  const PetscInt     together = SolHostHasWholeVectors(host) ? host->dim : 1;
  const PetscScalar *u;

  PetscFunctionBegin;
  *gaps = 0;
  PetscCall(VecGetArrayRead(velocity, &u));
  for (const SolBlock *block = host->blocks; block < host->blocks + host->n_blocks; block += together)
    for (PetscInt p = 0, n = SolVolume(block->count); p < n; p++) {
      int valid = 1;

      for (PetscInt c = 0; c < together; c++) valid &= isfinite(u[block[c].offset + p * block[c].stride]) != 0;
      if (!valid) ++*gaps;
    }
  PetscCall(VecRestoreArrayRead(velocity, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, gaps, 1, MPIU_REAL, MPI_SUM, host->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const SolBlock    *points;
  const PetscScalar *values;
  PetscBool          is_level_set;
} Solid;

/* Adds the squares of the second differences along x, and of the values, where three points in a row are solid. */
static void AddBlock(const Solid *solid, const SolBlock *block, const PetscScalar velocity[], double sums[2])
{
  const SolBlock *points = solid->points;
  PetscInt        low[3], high[3];

  for (int d = 0; d < 3; d++) {
    low[d]  = PetscMax(block->start[d], points->start[d]);
    high[d] = PetscMin(block->start[d] + block->count[d], points->start[d] + points->count[d]);
  }
  for (PetscInt k = low[2]; k < high[2]; k++)
    for (PetscInt j = low[1]; j < high[1]; j++)
      for (PetscInt i = low[0], run = 0; i < high[0]; i++) {
        const PetscScalar mark = solid->values[SolBlockEntry(points, i, j, k)];

        run = (solid->is_level_set ? mark <= 0 : mark != 0) ? run + 1 : 0;
        if (run < 3) continue;
        const PetscScalar *u    = velocity + SolBlockEntry(block, i - 1, j, k);
        const PetscScalar  bend = u[-block->stride] - 2 * u[0] + u[block->stride];

        if (!isfinite(bend)) continue;
        sums[0] += PetscSqr(bend);
        sums[1] += PetscSqr(u[0]);
      }
}

PetscErrorCode SolSolidIsNoisy(const SolHost *host, Vec velocity, Vec marks, PetscBool is_level_set, PetscBool *noisy)
{
  Solid              solid = {&host->points, NULL, is_level_set};
  const PetscScalar *u;
  double             sums[2] = {0, 0};
  PetscInt           size;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(marks, &size)); /* a wrong one is refused by the set-up */
  PetscCall(VecGetArrayRead(marks, &solid.values));
  PetscCall(VecGetArrayRead(velocity, &u));
  for (PetscInt b = 0; b < host->n_blocks && size == SolVolume(host->points.count); b++)
    AddBlock(&solid, &host->blocks[b], u, sums);
  PetscCall(VecRestoreArrayRead(velocity, &u));
  PetscCall(VecRestoreArrayRead(marks, &solid.values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, host->comm));
  *noisy = (PetscBool)(sums[0] > ROUGH * sums[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds up the squares of a row's values and their number; or with a histogram, adds their fourth differences to it. A
   stretch that is exactly at rest is a solid, and no measurement. */
static void SampleRow(PetscInt n, const PetscScalar u[], PetscInt step, PetscReal sums[2], SolHistogram *histogram)
{
  for (u += 2 * step; n-- > 4; u += step) {
    const PetscScalar difference = u[-2 * step] - 4 * u[-step] + 6 * u[0] - 4 * u[step] + u[2 * step];

    if (!isfinite(difference) || (u[0] == 0 && difference == 0)) continue;
    if (histogram) SolHistogramAdd(histogram, difference);
    else sums[0] += u[0] * u[0], sums[1]++;
  }
}

static void SampleRows(const SolHost *host, const PetscScalar u[], PetscReal sums[2], SolHistogram *histogram)
{
  const PetscInt every = 1 + (PetscInt)sqrt((double)(host->n[1] * host->n[2]) / SAMPLED_ROWS);

  for (const SolBlock *b = host->blocks; b < host->blocks + host->n_blocks; b++)
    for (PetscInt k = b->start[2]; k < b->start[2] + b->count[2]; k++)
      for (PetscInt j = b->start[1]; j < b->start[1] + b->count[1] && k % every == 0; j++)
        if (j % every == 0) SampleRow(b->count[0], u + SolBlockEntry(b, b->start[0], j, k), b->stride, sums, histogram);
}

/* The median overlooks kinks and outliers. For white noise it is 0.674 deviations of a difference, whose variance is 70
   times the noise's. */
PetscErrorCode SolEstimateNoise(const SolHost *host, Vec velocity, PetscReal *noise, PetscReal *size)
{
  const PetscScalar *u;
  PetscReal          sums[2] = {0, 0};

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(velocity, &u));
  SampleRows(host, u, sums, NULL);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, host->comm));
  *size                  = sqrt(sums[0] / fmax(sums[1], 1));
  SolHistogram histogram = {.unit = *size};

  SampleRows(host, u, NULL, &histogram);
  PetscCall(VecRestoreArrayRead(velocity, &u));
  PetscCall(SolHistogramMedian(host->comm, &histogram, noise));
  *noise /= 0.674 * sqrt(70);
  PetscFunctionReturn(PETSC_SUCCESS);
}
