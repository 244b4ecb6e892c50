/* The Laplacian as a stencil: a matrix without entries. */
#include "solvers/laplacian/laplacian.h"

#define KEY "SolLaplacian"

/* What is constant along a row: the scale of the x links, and the four links and rows beside it. */
typedef struct {
  PetscReal          along, across[4];
  const PetscScalar *x, *beside[4];
} Row;

/* (A x)_i, the sum over the sides of link (x_i - x_neighbour). `low` and `high` are the neighbours along the row. */
SOL_INLINE PetscScalar NetFlux(const Row *row, const SolLine *line, const PetscReal own[], int sides, PetscInt i,
                               PetscScalar low, PetscScalar high)
{
  const PetscScalar x      = row->x[i];
  const PetscInt    n      = line->n;
  PetscScalar       across = 0;

  for (int s = 2; s < sides; s++) across += (own ? own[s * n + i] : row->across[s - 2]) * (x - row->beside[s - 2][i]);
  if (own) return own[i] * (x - low) + own[n + i] * (x - high) + across;
  return row->along * (line->link[0][i] * (x - low) + line->link[1][i] * (x - high)) + line->mass[i] * across;
}

SOL_INLINE void Interior(const Row *row, const SolLine *line, const PetscReal own[], int sides, PetscScalar out[])
{
  const PetscInt reach = line->reach, end = line->n - reach;

#pragma omp simd
  for (PetscInt i = reach; i < end; i++)
    out[i] = NetFlux(row, line, own, sides, i, row->x[i - reach], row->x[i + reach]);
}

SOL_KERNEL void SolLaplacianRow(SolLaplacian A, PetscInt j, PetscInt k, PetscScalar out[restrict])
{
  const SolLine    line = A->line[0], *y = &A->line[1], *z = &A->line[2];
  const PetscInt   n = line.n, reach = line.reach;
  const PetscReal *own = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, j, k));
  Row              row = {.along = y->mass[j] * z->mass[k], .x = SolHaloRow(&A->halo, j, k)};

  for (int side = 0; side < 2; side++) {
    row.across[side]     = y->link[side][j] * z->mass[k];
    row.across[side + 2] = z->link[side][k] * y->mass[j];
    row.beside[side]     = SolHaloRow(&A->halo, y->to[side][j], k);
    row.beside[side + 2] = SolHaloRow(&A->halo, j, z->to[side][k]);
  }
  /* Constant arguments give each case a loop of its own. */
  if (!own) Interior(&row, &line, NULL, 6, out);
  else if (A->sides == 6) Interior(&row, &line, own, 6, out);
  else Interior(&row, &line, own, 4, out);
  /* The first and the last `reach` values, whose neighbours may lie past an end. */
  for (PetscInt i = 0; i < n; i = i + 1 == reach ? PetscMax(reach, n - reach) : i + 1) {
    const PetscScalar low  = SolRowValue(row.x, n, A->rows.periodic[0], line.to[0][i]);
    const PetscScalar high = SolRowValue(row.x, n, A->rows.periodic[0], line.to[1][i]);

    out[i] = NetFlux(&row, &line, own, A->sides == 6 ? 6 : 4, i, low, high);
  }
}

SOL_KERNEL void SolLaplacianDiagonal(SolLaplacian A, PetscInt j, PetscInt k, PetscScalar out[restrict])
{
  const SolLine    x = A->line[0], *y = &A->line[1], *z = &A->line[2];
  const PetscReal *own    = SolLaplacianOwnLinks(A, SolRowNumber(&A->rows, j, k));
  const PetscReal  along  = y->mass[j] * z->mass[k];
  const PetscReal  across = (y->link[0][j] + y->link[1][j]) * z->mass[k] + (z->link[0][k] + z->link[1][k]) * y->mass[j];

  for (PetscInt i = 0; i < x.n; i++) out[i] = own ? 0 : along * (x.link[0][i] + x.link[1][i]) + across * x.mass[i];
  for (int s = 0; own && s < A->sides; s++)
    for (PetscInt i = 0; i < x.n; i++) out[i] += own[s * x.n + i];
}

SOL_KERNEL static void SubtractFrom(PetscInt n, const PetscScalar b[], PetscScalar y[restrict])
{
  for (PetscInt i = 0; i < n; i++) y[i] = b[i] - y[i];
}

/* y = b - A x, or A x without b. */
static PetscErrorCode Residual(Mat matrix, Vec b, Vec x, Vec y)
{
  SolLaplacian       A;
  const PetscScalar *in, *right = NULL;
  PetscScalar       *out;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &A));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  if (b) PetscCall(VecGetArrayRead(b, &right));
  PetscCall(SolHaloUpdate(&A->halo, in));
  SolForRows (&A->rows, j, k) {
    const PetscInt offset = SolRowOffset(&A->rows, j, k);

    SolLaplacianRow(A, j, k, out + offset);
    if (right) SubtractFrom(A->rows.n[0], right + offset, out + offset);
  }
  if (b) PetscCall(VecRestoreArrayRead(b, &right));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscLogFlops(19.0 * SolRowsSize(&A->rows)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBegin;
  PetscCall(Residual(matrix, NULL, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVecs(Mat matrix, Vec *right, Vec *left)
{
  SolLaplacian A;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(matrix, &A));
  if (right) PetscCall(SolRowsCreateVec(&A->rows, right));
  if (left) PetscCall(SolRowsCreateVec(&A->rows, left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianCreateHalo(SolLaplacian A, size_t bytes, SolHalo *halo)
{
  PetscInt from[3] = {0}, to[3] = {0};

  PetscFunctionBegin;
  for (PetscInt d = 1; d < 3 && SolRowsCount(&A->rows) > 0; d++) {
    from[d] = A->rows.start[d];
    to[d]   = A->rows.end[d];
    for (PetscInt i = A->rows.start[d]; i < A->rows.end[d]; i++)
      for (int side = 0; side < 2; side++) {
        from[d] = PetscMin(from[d], A->line[d].to[side][i]);
        to[d]   = PetscMax(to[d], A->line[d].to[side][i] + 1);
      }
  }
  PetscCall(SolHaloCreate(&A->rows, from, to, bytes, halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianCreate(const SolRows *rows, const SolLine line[3], SolLaplacian *A)
{
  const PetscInt size = SolRowsSize(rows), total = SolVolume(rows->n);
  Mat            stencil;

  PetscFunctionBegin;
  PetscCall(PetscNew(A));
  (*A)->rows   = *rows;
  (*A)->sides  = 2 * rows->dim;
  (*A)->length = line[0].mass[line[0].n / 2];
  for (PetscInt d = 0; d < 3; d++) (*A)->line[d] = line[d];
  PetscCall(PetscObjectReference((PetscObject)rows->dm));
  PetscCall(PetscCalloc2(SolRowsCount(rows) + 1, &(*A)->changed_in, SolRowsCount(rows) + 1, &(*A)->kind));
  PetscCall(SolLaplacianCreateHalo(*A, rows->n[0] * sizeof(PetscScalar), &(*A)->halo));

  PetscCall(MatCreateShell(rows->comm, size, size, total, total, *A, &stencil));
  PetscCall(MatShellSetOperation(stencil, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(stencil, MATOP_MULT_TRANSPOSE, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(stencil, MATOP_RESIDUAL, (void (*)(void))Residual));
  PetscCall(MatShellSetOperation(stencil, MATOP_CREATE_VECS, (void (*)(void))CreateVecs));
  PetscCall(SolLaplacianCompose(*A, stencil));
  (*A)->stencil = stencil;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianDestroy(SolLaplacian *A)
{
  PetscFunctionBegin;
  if (!*A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatDestroy(&(*A)->stencil));
  PetscCall(MatDestroy(&(*A)->assembled));
  PetscCall(SolHaloDestroy(&(*A)->halo));
  for (PetscInt d = 0; d < 3; d++) PetscCall(SolLineDestroy(&(*A)->line[d]));
  PetscCall(PetscFree2((*A)->links, (*A)->plain));
  PetscCall(PetscFree2((*A)->changed_in, (*A)->kind));
  PetscCall(SolRowsDestroy(&(*A)->rows));
  PetscCall(PetscFree(*A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianCompose(SolLaplacian A, Mat matrix)
{
  PetscFunctionBegin;
  PetscCall(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(SolCompose((PetscObject)matrix, KEY, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianOf(Mat matrix, SolLaplacian *A)
{
  return SolQuery((PetscObject)matrix, KEY, A);
}

PetscReal SolLaplacianNorm(SolLaplacian A)
{
  PetscReal link[3] = {0}, mass[3] = {0};

  for (PetscInt d = 0; d < 3; d++)
    for (PetscInt i = 0; i < A->line[d].n; i++) {
      link[d] = fmax(link[d], A->line[d].link[0][i] + A->line[d].link[1][i]);
      mass[d] = fmax(mass[d], A->line[d].mass[i]);
    }
  return 2 * (link[0] * mass[1] * mass[2] + mass[0] * link[1] * mass[2] + mass[0] * mass[1] * link[2]);
}
