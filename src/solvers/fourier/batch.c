/* Transforms a batch of pencils, multiplies their modes, and transforms them back. */
#include "solvers/fourier/batch.h"

/* PITCH is the stride between successive entries of a pencil in `values`. Planes are prefetched AHEAD of their use. */
enum { PITCH = SOL_BATCH_PENCILS + 4, AHEAD = 8 };

/* The derivative's symbol at index m of an axis: exactly zero where it should be. */
static SolComplex Symbol(const SolAxis *axis, SolScheme scheme, PetscInt m)
{
  const PetscInt  n     = axis->at[SOL_POINTS].n;
  const PetscReal theta = 2 * PETSC_PI * (2 * m > n ? m - n : m) / n, sine = 2 * m == n ? 0 : sin(theta);

  if (axis->staggered)
    return (SolComplex){-2 * PetscSqr(sin(theta / 2)) / axis->h, sine / axis->h}; /* (e^(i theta) - 1) / h */
  return (SolComplex){0, (scheme == SOL_SCHEME_SPECTRAL && 2 * m != n ? theta : sine) / axis->h};
}

/* The spectral scheme drops every Nyquist plane. */
static int IsDropped(const SolBatch *batch, PetscInt axis, PetscInt m)
{
  return batch->scheme == SOL_SCHEME_SPECTRAL && 2 * m == batch->grid->points->n[axis];
}

PetscErrorCode SolBatchCreate(const SolGrid *grid, SolScheme scheme, SolMean mean, SolBatch *batch)
{
  const PetscInt *sizes = grid->points->n;
  const int       n = (int)sizes[grid->dim - 1], pitch = (int)SolComplexPitch(n);
  const unsigned  flags = SolPlanEffort(sizes) | FFTW_DESTROY_INPUT;

  PetscFunctionBegin;
  *batch = (SolBatch){.grid = grid, .scheme = scheme, .mean = mean, .n = n, .pitch = pitch};
  for (PetscInt d = 0; d < 3; d++) {
    PetscCall(PetscMalloc1(sizes[d], &batch->symbol[d]));
    PetscCall(SolArrayCreate((size_t)2 * SOL_BATCH_PENCILS * pitch, &batch->modes[d]));
  }
  for (PetscInt d = 0; d < grid->dim; d++)
    for (PetscInt m = 0; m < sizes[d]; m++) batch->symbol[d][m] = Symbol(&grid->axis[d], scheme, m);
  PetscCall(SolArrayCreate((size_t)2 * PITCH * n, &batch->values));
  PetscCall(PetscMalloc1(n, &batch->weight));
  for (PetscInt k = 0; k < n; k++) batch->weight[k] = !IsDropped(batch, grid->dim - 1, k) / (PetscReal)SolVolume(sizes);
  fftw_complex *values = (fftw_complex *)batch->values, *modes = (fftw_complex *)batch->modes[0];

  batch->forward =
      fftw_plan_many_dft(1, &n, SOL_BATCH_PENCILS, values, NULL, PITCH, 1, modes, NULL, 1, pitch, FFTW_FORWARD, flags);
  batch->backward =
      fftw_plan_many_dft(1, &n, SOL_BATCH_PENCILS, modes, NULL, 1, pitch, values, NULL, PITCH, 1, FFTW_BACKWARD, flags);
  PetscCheck(batch->forward && batch->backward, PETSC_COMM_SELF, PETSC_ERR_LIB, "FFTW has no plan for a pencil");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolBatchDestroy(SolBatch *batch)
{
  PetscFunctionBegin;
  if (batch->forward) fftw_destroy_plan(batch->forward);
  if (batch->backward) fftw_destroy_plan(batch->backward);
  for (int d = 0; d < 3; d++) {
    PetscCall(PetscFree(batch->symbol[d]));
    PetscCall(SolArrayDestroy(&batch->modes[d]));
  }
  PetscCall(SolArrayDestroy(&batch->values));
  PetscCall(PetscFree(batch->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With each face stored at the cell below it, the difference looks down instead of up: its symbol is -conj(d). */
void SolBatchBegin(SolBatch *batch, SolFourierOperator op, PetscBool rolled, PetscInt n_in, PetscInt n_out)
{
  batch->op    = op;
  batch->n_in  = n_in;
  batch->n_out = n_out;
  for (PetscInt d = 0; d < batch->grid->dim && rolled != batch->rolled; d++)
    for (PetscInt m = 0; m < batch->grid->points->n[d]; m++) batch->symbol[d][m].re *= -1;
  batch->rolled = rolled;
}

/* The pencils at hand, and the mode of the planes that each one is. */
typedef struct {
  SolBatch           *batch;
  PetscScalar *const *planes;
  PetscInt            offset, last; /* `last` is the axis along the pencils */
  SolComplex          d[2][SOL_BATCH_PENCILS];
  PetscReal           square[SOL_BATCH_PENCILS]; /* |d|^2, summed over the axes of the planes */
  PetscReal           keep[SOL_BATCH_PENCILS];   /* 0 for a mode that a solve drops, else 1 */
} Pencils;

static Pencils DescribePencils(SolBatch *batch, PetscInt column, PetscScalar *const planes[], PetscInt offset)
{
  const PetscInt *n = batch->grid->points->n, last = batch->grid->dim - 1, height = last == 2 ? n[1] : 1;
  Pencils         p = {.batch = batch, .planes = planes, .offset = offset, .last = last};

  for (PetscInt m = 0; m < PetscMin(SOL_BATCH_PENCILS, (n[0] / 2 + 1) * height - column / 2); m++) {
    const PetscInt index[2] = {(column / 2 + m) / height, (column / 2 + m) % height};

    p.keep[m] = !IsDropped(batch, 0, index[0]) && !IsDropped(batch, 1, index[1]);
    for (PetscInt d = 0; d < 2 && d < last; d++) {
      p.d[d][m] = batch->symbol[d][index[d]];
      p.square[m] += SolComplexSquare(p.d[d][m]);
    }
  }
  return p;
}

/* Entry k of each pencil, in an array. Hardware prefetchers do not follow a stride as long as a plane, so a reader sets
   `fetch`. */
SOL_INLINE SolComplex *Entries(const Pencils *p, PetscInt array, PetscInt k, PetscBool fetch)
{
  PetscScalar *const *planes = p->planes + array * p->batch->n;

  if (fetch && k + AHEAD < p->batch->n) SolPrefetch(2 * SOL_BATCH_PENCILS, planes[k + AHEAD] + p->offset);
  return (SolComplex *)(planes[k] + p->offset);
}

SOL_INLINE SolComplex *Values(const Pencils *p, PetscInt k)
{
  return (SolComplex *)p->batch->values + k * PITCH;
}

SOL_INLINE SolComplex *Modes(const Pencils *p, PetscInt slot, PetscInt m)
{
  return (SolComplex *)p->batch->modes[slot] + m * p->batch->pitch;
}

SOL_INLINE void Forward(const Pencils *p, PetscInt slot)
{
  fftw_execute_dft(p->batch->forward, (fftw_complex *)Values(p, 0), (fftw_complex *)Modes(p, slot, 0));
}

SOL_INLINE void Backward(const Pencils *p, PetscInt slot)
{
  fftw_execute_dft(p->batch->backward, (fftw_complex *)Modes(p, slot, 0), (fftw_complex *)Values(p, 0));
}

SOL_INLINE void Load(const Pencils *p, PetscInt array, PetscInt slot)
{
  for (PetscInt k = 0; k < p->batch->n; k++)
    memcpy(Values(p, k), Entries(p, array, k, PETSC_TRUE), SOL_BATCH_PENCILS * sizeof(SolComplex));
  Forward(p, slot);
}

SOL_INLINE void Store(const Pencils *p, PetscInt slot, PetscInt array)
{
  Backward(p, slot);
  for (PetscInt k = 0; k < p->batch->n; k++)
    memcpy(Entries(p, array, k, PETSC_FALSE), Values(p, k), SOL_BATCH_PENCILS * sizeof(SolComplex));
}

/* In 2D a vorticity has only component 2, which it keeps in the first array. */
SOL_INLINE void MultiplyPencil(const Pencils *p, PetscInt m)
{
  const SolBatch *batch    = p->batch;
  const int       solves   = batch->op == SOL_FOURIER_VELOCITY;
  const PetscInt  first_in = p->last == 1 && solves ? 2 : 0, first_out = p->last == 1 && !solves ? 2 : 0;
  const PetscReal scale = 1 / (PetscReal)SolVolume(batch->grid->points->n);

  for (PetscInt k = 0; k < batch->n; k++) {
    SolComplex d[3] = {p->d[0][m], p->d[1][m]}, u[3] = {{0}}, sum = {0};

    d[p->last]             = batch->symbol[p->last][k];
    const PetscReal square = p->square[m] + SolComplexSquare(d[p->last]);
    const PetscReal factor = !solves ? scale : square > 0 ? p->keep[m] * batch->weight[k] / square : 0;

    for (PetscInt c = 0; c < batch->n_in; c++) u[first_in + c] = SolComplexScale(factor, Modes(p, c, m)[k]);
    if (batch->op == SOL_FOURIER_DIVERGENCE) {
      for (int c = 0; c < 3; c++) sum = SolComplexAdd(sum, SolComplexMultiply(d[c], u[c]));
      Modes(p, 0, m)[k] = sum;
    } else
      for (PetscInt c = 0; c < batch->n_out; c++) {
        const PetscInt a = (first_out + c + 1) % 3, b = (first_out + c + 2) % 3;

        Modes(p, c, m)[k] =
            SolComplexAdd(SolComplexMultiply(d[a], u[b]), SolComplexScale(-1, SolComplexMultiply(d[b], u[a])));
      }
  }
}

SOL_KERNEL void SolBatchMultiply(void *context, PetscInt column, PetscScalar *const planes[], PetscInt offset)
{
  const Pencils p   = DescribePencils(context, column, planes, offset);
  PetscReal     sum = 0;

  for (PetscInt c = 0; c < p.batch->n_in; c++) {
    Load(&p, c, c);
    sum += Modes(&p, c, 0)->re;
  }
  if (column == 0) p.batch->finite = isfinite(sum);
  for (PetscInt m = 0; m < SOL_BATCH_PENCILS; m++) MultiplyPencil(&p, m);
  for (PetscInt c = 0; c < p.batch->n_out; c++) Store(&p, c, c);
}

SOL_KERNEL void SolBatchFilter(void *context, PetscInt column, PetscScalar *const planes[], PetscInt offset)
{
  const Pencils   p = DescribePencils(context, column, planes, offset);
  const PetscInt *n = p.batch->grid->points->n, height = p.last == 2 ? n[1] : 1;

  for (PetscInt c = 0; c <= p.last; c++) Load(&p, c, c == p.last ? 2 : c);
  for (PetscInt m = 0, mode = column / 2; m < SOL_BATCH_PENCILS && mode < (n[0] / 2 + 1) * height; m++, mode++)
    p.batch->filter(p.batch->context, &(SolPencilModes){{mode / height, mode % height},
                                                        p.batch->n,
                                                        {p.d[0][m], p.d[1][m]},
                                                        p.batch->symbol[p.last],
                                                        {Modes(&p, 0, m), Modes(&p, 1, m), Modes(&p, 2, m)}});
  for (PetscInt c = 0; c <= p.last; c++) Store(&p, c == p.last ? 2 : c, c);
}

/* The components within the planes enter a projection only through their divergence, and are corrected by one
   potential. So in 3D two transforms each way do the work of three. */
enum { POTENTIAL, ACROSS, DIVERGENCE }; /* slots: the first holds the divergence within the planes at the start */

/* The sums of the components within the planes over the even and the odd entries of each pencil. */
typedef SolComplex Sums[2][2][SOL_BATCH_PENCILS];

SOL_INLINE void LoadDivergence(const Pencils *p, Sums sums)
{
  for (PetscInt k = 0; k < p->batch->n; k++)
    for (PetscInt c = 0; c < p->last; c++) {
      const SolComplex *restrict u = Entries(p, c, k, PETSC_TRUE);
      SolComplex *restrict out = Values(p, k), *restrict sum = sums[c][k % 2];

      for (int m = 0; m < SOL_BATCH_PENCILS; m++) sum[m] = SolComplexAdd(sum[m], u[m]);
      if (c == 0)
        for (int m = 0; m < SOL_BATCH_PENCILS; m++) out[m] = SolComplexMultiply(p->d[0][m], u[m]);
      else
        for (int m = 0; m < SOL_BATCH_PENCILS; m++)
          out[m] = SolComplexAdd(out[m], SolComplexMultiply(p->d[1][m], u[m]));
    }
  Forward(p, POTENTIAL);
}

/* A mode whose symbol is zero carries no vorticity, and is dropped. */
SOL_INLINE void SolvePencil(const Pencils *p, PetscInt m)
{
  const SolComplex *restrict d     = p->batch->symbol[p->last];
  const PetscReal *restrict weight = p->batch->weight, keep = p->keep[m], within = p->square[m];
  const PetscReal scale          = 1 / (PetscReal)SolVolume(p->batch->grid->points->n);
  const PetscInt  n              = p->batch->n;
  SolComplex *restrict potential = Modes(p, POTENTIAL, m), *restrict w = Modes(p, ACROSS, m);
  SolComplex *restrict divergence = Modes(p, DIVERGENCE, m);

  if (p->batch->n_out > p->batch->n_in)
    for (PetscInt k = 0; k < n; k++)
      divergence[k] = SolComplexScale(scale, SolComplexAdd(potential[k], SolComplexMultiply(d[k], w[k])));
#pragma omp simd
  for (PetscInt k = 0; k < n; k++) {
    const PetscReal square = within + d[k].re * d[k].re + d[k].im * d[k].im;
    const PetscReal factor = keep * weight[k] * (square > 0 ? 1 : 0), inverse = -factor / (square > 0 ? square : 1);
    const PetscReal re = inverse * (potential[k].re + d[k].re * w[k].re - d[k].im * w[k].im);
    const PetscReal im = inverse * (potential[k].im + d[k].re * w[k].im + d[k].im * w[k].re);

    potential[k].re = re, potential[k].im = im;
    w[k].re = factor * w[k].re + d[k].re * re + d[k].im * im;
    w[k].im = factor * w[k].im + d[k].re * im - d[k].im * re;
  }
}

/* The components within the planes are never transformed along the pencil, so the modes that the projection drops are
   subtracted from their entries instead. Those can only be the mean and the Nyquist mode, which follow from the sums
   over the even and the odd entries. This turns the sums into what to add to an even and to an odd entry. */
SOL_INLINE void FindDropped(const Pencils *p, PetscBool keeps_mean, Sums sums)
{
  const SolBatch *batch = p->batch;
  const PetscInt  n = batch->n, half = n / 2;

  for (PetscInt m = 0; m < SOL_BATCH_PENCILS; m++) {
    const PetscReal flat = p->square[m] == 0, mean = flat && !(keeps_mean && m == 0);
    const PetscReal nyquist =
        n % 2 == 0 && (batch->weight[half] == 0 || (flat && SolComplexSquare(batch->symbol[p->last][half]) == 0));

    for (PetscInt c = 0; c < p->last; c++) {
      const SolComplex sum[2] = {sums[c][0][m], sums[c][1][m]};

      for (int odd = 0; odd < 2; odd++)
        sums[c][odd][m] = SolComplexAdd(SolComplexScale(-(mean + nyquist) / n, sum[odd]),
                                        SolComplexScale(-(mean - nyquist) / n, sum[!odd]));
    }
  }
}

SOL_INLINE void AddGradient(const Pencils *p, Sums lost)
{
  PetscReal scale[2 * SOL_BATCH_PENCILS]; /* the transform along the pencil, which these components skip, has its own */

  for (int i = 0; i < 2 * SOL_BATCH_PENCILS; i++)
    scale[i] = p->keep[i / 2] * p->batch->weight[0] * (PetscReal)p->batch->n;
  Backward(p, POTENTIAL);
  for (PetscInt k = 0; k < p->batch->n; k++)
    for (PetscInt c = 0; c < p->last; c++) {
      const SolComplex *restrict potential = Values(p, k), *restrict loss = lost[c][k % 2];
      SolComplex *restrict u = Entries(p, c, k, PETSC_TRUE);

      for (int m = 0; m < SOL_BATCH_PENCILS; m++) {
        const SolComplex gradient = SolComplexMultiply(SolComplexConjugate(p->d[c][m]), potential[m]);

        u[m].re = scale[2 * m] * (u[m].re + loss[m].re) + gradient.re;
        u[m].im = scale[2 * m + 1] * (u[m].im + loss[m].im) + gradient.im;
      }
    }
}

SOL_KERNEL void SolBatchProject(void *context, PetscInt column, PetscScalar *const planes[], PetscInt offset)
{
  const Pencils   p          = DescribePencils(context, column, planes, offset);
  const PetscBool keeps_mean = (PetscBool)(column == 0 && p.batch->mean == SOL_MEAN_KEEP);
  Sums            sums       = {{{{0}}}};

  LoadDivergence(&p, sums);
  Load(&p, p.last, ACROSS);
  const PetscReal across = Modes(&p, ACROSS, 0)->re;

  if (column == 0)
    p.batch->finite = isfinite(across + sums[0][0][0].re + sums[0][1][0].re + sums[1][0][0].re + sums[1][1][0].re);
  for (PetscInt m = 0; m < SOL_BATCH_PENCILS; m++) SolvePencil(&p, m);
  if (keeps_mean) Modes(&p, ACROSS, 0)->re = across * p.batch->weight[0];
  FindDropped(&p, keeps_mean, sums);
  AddGradient(&p, sums);
  Store(&p, ACROSS, p.last);
  if (p.batch->n_out > p.batch->n_in) Store(&p, DIVERGENCE, p.batch->n_in);
}
