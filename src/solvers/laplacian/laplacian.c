/* The Laplacian as a stencil: a matrix without entries. */
#include "solvers/laplacian/laplacian.h"

#define KEY "SolLaplacian"

/* What is constant along a row: the scale of the x links, and the four links and rows beside it. */
typedef struct {
  PetscReal          along, across[4];
  const PetscScalar *x, *beside[4];
} Row;

static inline __attribute__((always_inline)) PetscScalar Flow(const Row *row, const SolLine *line, PetscInt i,
                                                              PetscScalar low, PetscScalar high, int blocked)
{
  const PetscScalar x     = row->x[i];
  const PetscScalar along = (PetscReal)(~blocked & 1) * line->link[0][i] * (x - low) +
                            (PetscReal)(~blocked >> 1 & 1) * line->link[1][i] * (x - high);
  PetscScalar across = 0;

  for (int s = 0; s < 4; s++) across += (PetscReal)(~blocked >> (s + 2) & 1) * row->across[s] * (x - row->beside[s][i]);
  return row->along * along + line->mass[i] * across;
}

SOL_KERNEL void SolLaplacianRow(SolLaplacian A, PetscInt j, PetscInt k, PetscScalar out[restrict])
{
  const SolLine        line = A->line[0], *y = &A->line[1], *z = &A->line[2];
  const PetscInt       n = line.n, reach = line.reach, offset = SolLayoutOffset(&A->layout, j, k);
  const unsigned char *blocked = A->blocked && A->row_blocked[offset / n] ? A->blocked + offset : NULL;
  Row                  row     = {.along = y->mass[j] * z->mass[k], .x = A->halo.data + offset};

  for (int side = 0; side < 2; side++) {
    row.across[side]     = y->link[side][j] * z->mass[k];
    row.across[side + 2] = z->link[side][k] * y->mass[j];
    row.beside[side]     = SolHaloRow(&A->halo, y->to[side][j], k);
    row.beside[side + 2] = SolHaloRow(&A->halo, j, z->to[side][k]);
  }
  if (blocked)
    for (PetscInt i = reach; i < n - reach; i++)
      out[i] = Flow(&row, &line, i, row.x[i - reach], row.x[i + reach], blocked[i]);
  else
    for (PetscInt i = reach; i < n - reach; i++) out[i] = Flow(&row, &line, i, row.x[i - reach], row.x[i + reach], 0);
  for (PetscInt i = 0; i < n; i = i + 1 == reach ? PetscMax(reach, n - reach) : i + 1) {
    const PetscScalar low  = SolRowValue(row.x, n, A->layout.periodic[0], line.to[0][i]);
    const PetscScalar high = SolRowValue(row.x, n, A->layout.periodic[0], line.to[1][i]);

    out[i] = Flow(&row, &line, i, low, high, blocked ? blocked[i] : 0);
  }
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
  SolForRows (&A->layout, j, k) {
    const PetscInt offset = SolLayoutOffset(&A->layout, j, k);

    SolLaplacianRow(A, j, k, out + offset);
    if (right) SubtractFrom(A->layout.n[0], right + offset, out + offset);
  }
  if (b) PetscCall(VecRestoreArrayRead(b, &right));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(PetscLogFlops(19.0 * SolLayoutSize(&A->layout)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat matrix, Vec x, Vec y)
{
  PetscFunctionBegin;
  PetscCall(Residual(matrix, NULL, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianCreate(const SolLayout *layout, const SolLine line[3], SolLaplacian *A)
{
  const PetscInt size = SolLayoutSize(layout), total = SolVolume(layout->n);
  Mat            stencil;

  PetscFunctionBegin;
  PetscCall(PetscNew(A));
  (*A)->layout = *layout;
  for (PetscInt d = 0; d < 3; d++) (*A)->line[d] = line[d];
  PetscCall(SolHaloCreateAround(layout, line[0].reach, &(*A)->halo));

  PetscCall(MatCreateShell(layout->comm, size, size, total, total, *A, &stencil));
  PetscCall(MatShellSetOperation(stencil, MATOP_MULT, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(stencil, MATOP_MULT_TRANSPOSE, (void (*)(void))Multiply));
  PetscCall(MatShellSetOperation(stencil, MATOP_RESIDUAL, (void (*)(void))Residual));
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
  PetscCall(PetscFree(*A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianCompose(SolLaplacian A, Mat matrix)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(MatSetOption(matrix, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(PetscContainerCreate(A->layout.comm, &container));
  PetscCall(PetscContainerSetPointer(container, A));
  PetscCall(PetscObjectCompose((PetscObject)matrix, KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolLaplacianOf(Mat matrix, SolLaplacian *A)
{
  PetscObject container;

  PetscFunctionBegin;
  *A = NULL;
  PetscCall(PetscObjectQuery((PetscObject)matrix, KEY, &container));
  if (container) PetscCall(PetscContainerGetPointer((PetscContainer)container, (void **)A));
  PetscFunctionReturn(PETSC_SUCCESS);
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
