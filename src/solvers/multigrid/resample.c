/* Interpolation and restriction between two levels, whichever ranks hold them. */
#include "solvers/multigrid/coarsen.h"

PetscErrorCode SolResamplerCreate(const SolLayout *from, const SolLayout *to, PetscInt n_taps, const SolTaps taps[3],
                                  SolResampler *resampler)
{
  PetscInt first[3] = {0}, last[3] = {0};

  PetscFunctionBegin;
  *resampler = (SolResampler){.from = from, .to = to, .n_taps = n_taps, .taps = {taps[0], taps[1], taps[2]}};
  for (PetscInt d = 1; d < 3 && SolLayoutRows(to) > 0; d++) {
    first[d] = taps[d].first[to->start[d]];
    last[d]  = taps[d].first[to->end[d] - 1] + n_taps;
  }
  PetscCall(SolHaloCreate(from, first, last, &resampler->halo));
  PetscCall(PetscCalloc1(from->n[0] + 3, &resampler->row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolResamplerDestroy(SolResampler *resampler)
{
  PetscFunctionBegin;
  for (SolTaps *taps = resampler->taps; taps < resampler->taps + 3; taps++)
    PetscCall(PetscFree4(taps->first, taps->weight[0], taps->weight[1], taps->weight[2]));
  PetscCall(SolHaloDestroy(&resampler->halo));
  PetscCall(PetscFree(resampler->row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Blends the source's rows into one, then adds that row's taps along x to `out`. */
SOL_KERNEL static void AddRow(const SolResampler *resampler, PetscInt j, PetscInt k, PetscScalar out[restrict])
{
  const SolTaps  x = resampler->taps[0], *y = &resampler->taps[1], *z = &resampler->taps[2];
  const PetscInt n = resampler->from->n[0], n_out = resampler->to->n[0];
  PetscScalar *restrict row = resampler->row + 1;

  memset(row, 0, n * sizeof(*row));
  for (PetscInt c = 0; c < resampler->n_taps; c++)
    for (PetscInt b = 0; b < resampler->n_taps; b++) {
      const PetscReal    weight = y->weight[b][j] * z->weight[c][k];
      const PetscScalar *source = SolHaloRow(&resampler->halo, y->first[j] + b, z->first[k] + c);

      if (weight != 0)
        for (PetscInt i = 0; i < n; i++) row[i] += weight * source[i];
    }
  if (resampler->from->periodic[0]) {
    row[-1] = row[n - 1];
    row[n]  = row[0];
  }
  for (PetscInt i = 0; i < n_out; i++)
    out[i] += x.weight[0][i] * row[x.first[i]] + x.weight[1][i] * row[x.first[i] + 1];
  for (PetscInt i = 0; i < n_out && resampler->n_taps == 3; i++) out[i] += x.weight[2][i] * row[x.first[i] + 2];
}

/* y += T x */
static PetscErrorCode Add(SolResampler *resampler, Vec x, Vec y)
{
  const PetscScalar *in;
  PetscScalar       *out;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  PetscCall(SolHaloUpdate(&resampler->halo, in));
  SolForRows (resampler->to, j, k) AddRow(resampler, j, k, out + SolLayoutOffset(resampler->to, j, k));
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* y = base + P x, or P x without a base. */
static PetscErrorCode MultiplyAdd(Mat matrix, Vec x, Vec base, Vec y)
{
  SolCoarsening coarsening;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &coarsening));
  PetscCall(base ? VecCopy(base, y) : VecZeroEntries(y));
  PetscCall(Add(&coarsening->interpolation, x, y));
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
  SolCoarsening coarsening;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &coarsening));
  PetscCall(VecZeroEntries(y));
  PetscCall(Add(&coarsening->restriction, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssembleRow(const SolResampler *up, PetscInt j, PetscInt k, Mat matrix)
{
  const PetscInt first_row = SolLayoutGlobalOffset(up->to, j, k);

  PetscFunctionBegin;
  for (int corner = 0; corner < 8; corner++) {
    const int       a = corner & 1, b = corner >> 1 & 1, c = corner >> 2;
    const PetscReal weight = up->taps[1].weight[b][j] * up->taps[2].weight[c][k];
    PetscInt        y = up->taps[1].first[j] + b, z = up->taps[2].first[k] + c;

    if (weight == 0 || !SolLayoutFold(up->from, 1, &y) || !SolLayoutFold(up->from, 2, &z)) continue;
    for (PetscInt i = 0, first_column = SolLayoutGlobalOffset(up->from, y, z); i < up->to->n[0]; i++) {
      PetscInt x = up->taps[0].first[i] + a;

      if (up->taps[0].weight[a][i] != 0 && SolLayoutFold(up->from, 0, &x))
        PetscCall(MatSetValue(matrix, first_row + i, first_column + x, weight * up->taps[0].weight[a][i], ADD_VALUES));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoarseningCreateMatrix(SolCoarsening coarsening, PetscBool assembled, Mat *matrix)
{
  const SolResampler *up   = &coarsening->interpolation;
  const PetscInt      rows = SolLayoutSize(up->to), columns = SolLayoutSize(up->from), total = SolVolume(up->from->n);

  PetscFunctionBegin;
  if (assembled) {
    PetscCall(MatCreateAIJ(up->to->comm, rows, columns, PETSC_DETERMINE, total, PetscMin(8, columns), NULL,
                           PetscMin(8, total - columns), NULL, matrix));
    SolForRows (up->to, j, k) PetscCall(AssembleRow(up, j, k, *matrix));
    PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MatCreateShell(up->to->comm, rows, columns, PETSC_DETERMINE, total, coarsening, matrix));
  PetscCall(MatShellSetManageScalingShifts(*matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_ADD, (void (*)(void))MultiplyAdd));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyTranspose));
  PetscFunctionReturn(PETSC_SUCCESS);
}
