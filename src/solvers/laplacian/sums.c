/* Sums over the regions, and their removal. A whole row has one label per chain, and takes a quick path. */
#include "solvers/laplacian/regions.h"

/* Over the even and the odd entries. */
SOL_KERNEL static void SumByParity(PetscInt n, const PetscScalar values[], PetscReal sums[2])
{
  enum { LANES = 16 };
  PetscReal lanes[LANES] = {0};
  PetscInt  i            = 0;

  for (; i + LANES <= n; i += LANES)
    for (int l = 0; l < LANES; l++) lanes[l] += values[i + l];
  for (; i < n; i++) lanes[i % LANES] += values[i];
  sums[0] = sums[1] = 0;
  for (int l = 0; l < LANES; l++) sums[l % 2] += lanes[l];
}

/* Runs of one label are summed first, which is quicker and rounds less. */
static void SumRow(SolRegions *regions, PetscInt j, PetscInt k, PetscReal scale, const PetscScalar values[])
{
  const PetscInt  n = regions->A->rows.n[0], reach = regions->A->line[0].reach;
  const PetscInt *label = regions->label + SolRowOffset(&regions->A->rows, j, k);

  if (SolRowIsWhole(regions->A, j, k)) {
    PetscReal sums[2];

    SumByParity(n, values, sums);
    for (int parity = 0; parity < PetscMin(n, 2); parity++)
      regions->parts[label[parity % reach]].sum += scale * sums[parity];
    return;
  }
  for (PetscInt chain = 0; chain < reach; chain++)
    for (PetscInt i = chain; i < n;) {
      const PetscInt part = label[i];
      PetscReal      sum  = 0;

      for (; i < n && label[i] == part; i += reach) sum += values[i];
      if (part != SOL_LOCKED) regions->parts[part].sum += scale * sum;
    }
}

/* With `work`, the values are first multiplied by the weights. */
static PetscErrorCode Sum(SolRegions *regions, const PetscScalar values[], PetscScalar work[])
{
  const SolRows *rows  = &regions->A->rows;
  SolPart       *parts = regions->parts, *end = parts + regions->n_parts;

  PetscFunctionBegin;
  for (SolPart *part = parts; part < end; part++) part->sum = 0;
  SolForRows (rows, j, k) {
    const PetscReal    area = regions->weight[1][j] * regions->weight[2][k];
    const PetscScalar *row  = values ? values + SolRowOffset(rows, j, k) : regions->weight[0];

    if (work) SolScaleRow(rows->n[0], area, regions->weight[0], row, work);
    SumRow(regions, j, k, values ? 1 : area, work ? work : row);
  }
  PetscCall(PetscArrayzero(regions->shared, regions->n_shared));
  for (SolPart *part = parts; part < end; part++)
    if (part->shared >= 0) regions->shared[part->shared] += part->sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, regions->shared, (int)regions->n_shared, MPIU_REAL, MPI_SUM, rows->comm));
  for (SolPart *part = parts; part < end; part++)
    if (part->shared >= 0) part->sum = regions->shared[part->shared];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolRegionsSum(SolRegions *regions, const PetscScalar values[])
{
  return Sum(regions, values, NULL);
}

PetscErrorCode SolRegionsAverage(SolRegions *regions, const PetscScalar values[], PetscScalar work[])
{
  PetscFunctionBegin;
  PetscCall(Sum(regions, values, work));
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++)
    part->sum = SolPartFloats(part) ? part->sum / part->volume : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

SOL_KERNEL PetscReal SolLargestRatio(PetscInt n, const PetscScalar values[], const PetscReal divisors[])
{
  PetscReal largest = 0, not_finite = 0;

#pragma omp simd reduction(max : largest) reduction(+ : not_finite)
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal ratio = divisors ? fabs(values[i]) / divisors[i] : fabs(values[i]);

    largest = ratio > largest ? ratio : largest;
    not_finite += 0 * ratio; /* NaN if the ratio is NaN or infinite */
  }
  return not_finite == 0 ? largest : INFINITY;
}

/* Each part's `sum` is the multiple of the weights to take. */
SOL_KERNEL static void TakeFromRow(const SolRegions *regions, PetscInt j, PetscInt k, PetscScalar b[restrict])
{
  const PetscInt   n     = regions->A->rows.n[0];
  const PetscInt  *label = regions->label + SolRowOffset(&regions->A->rows, j, k);
  const PetscReal *width = regions->weight[0], area = regions->weight[1][j] * regions->weight[2][k];

  if (SolRowIsWhole(regions->A, j, k)) {
    const PetscReal even = regions->parts[label[0]].sum * area;
    const PetscReal odd  = regions->parts[label[regions->A->line[0].reach - 1]].sum * area;

    for (PetscInt i = 0; i < n; i++) b[i] -= (i & 1 ? odd : even) * width[i];
  } else
    for (PetscInt i = 0; i < n; i++)
      b[i] = label[i] == SOL_LOCKED ? 0 : b[i] - regions->parts[label[i]].sum * area * width[i];
}

PetscErrorCode SolRegionsBalance(SolRegions *regions, PetscScalar b[], SolImbalance *imbalance)
{
  const SolRows *rows       = &regions->A->rows;
  PetscReal      largest[2] = {0, 0}, flux = 0;

  PetscFunctionBegin;
  PetscCall(SolRegionsSum(regions, b));
  for (SolPart *part = regions->parts; part < regions->parts + regions->n_parts; part++) {
    if (SolPartLeads(part)) flux += fabs(part->sum);
    part->sum  = SolPartFloats(part) ? part->sum / part->volume : 0;
    largest[0] = fmax(largest[0], fabs(part->sum));
  }
  SolForRows (rows, j, k) {
    PetscScalar *row = b + SolRowOffset(rows, j, k);

    TakeFromRow(regions, j, k, row);
    largest[1] = fmax(largest[1], SolLargestRatio(rows->n[0], row, regions->weight[0]) /
                                      (regions->weight[1][j] * regions->weight[2][k]));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, rows->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &flux, 1, MPIU_REAL, MPI_SUM, rows->comm));
  *imbalance = (SolImbalance){largest[0], largest[1], flux};
  PetscFunctionReturn(PETSC_SUCCESS);
}
