/* Rows whose links differ from the lines'. Each records the version in which it last changed, so that coarse grids and
   other copies update only those rows. */
#include "solvers/laplacian/laplacian.h"

/* Links within this relative distance of the lines' count as plain. A coarse grid's sums of plain links differ by that
   much. */
#define ROUNDING (16 * PETSC_MACHINE_EPSILON)

SOL_KERNEL void SolLaplacianPlainLinks(SolLaplacian A, PetscInt j, PetscInt k, PetscReal links[restrict])
{
  const SolLine *x = &A->line[0], *y = &A->line[1], *z = &A->line[2];

  for (int s = 0; s < A->sides; s++, links += x->n) {
    const PetscReal *along  = s < 2 ? x->link[s] : x->mass;
    const PetscReal  across = s < 2   ? y->mass[j] * z->mass[k]
                              : s < 4 ? y->link[s - 2][j] * z->mass[k]
                                      : z->link[s - 4][k] * y->mass[j];

    for (PetscInt i = 0; i < x->n; i++) links[i] = along[i] * across;
  }
}

SOL_KERNEL static SolRowKind KindOf(PetscInt n, const PetscReal links[], const PetscReal plain[])
{
  PetscInt64 differ = 0, blocked = 0;

  for (PetscInt l = 0; l < n; l++) {
    differ += fabs(links[l] - plain[l]) > ROUNDING * plain[l];
    blocked += (links[l] == 0) & (plain[l] != 0);
  }
  return blocked ? SOL_ROW_BLOCKED : differ ? SOL_ROW_SCALED : SOL_ROW_PLAIN;
}

PetscErrorCode SolLaplacianChangeBegin(SolLaplacian A)
{
  const size_t length = (size_t)A->sides * A->rows.n[0];

  PetscFunctionBegin;
  if (!A->links) PetscCall(PetscMalloc2(length * SolRowsCount(&A->rows) + 1, &A->links, length, &A->plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolLaplacianSetLinks(SolLaplacian A, PetscInt j, PetscInt k, const PetscReal links[])
{
  const PetscInt row = SolRowNumber(&A->rows, j, k), n = A->sides * A->rows.n[0];
  const size_t   bytes = n * sizeof(*links);
  SolRowKind     kind  = SOL_ROW_PLAIN;

  if (links) {
    SolLaplacianPlainLinks(A, j, k, A->plain);
    kind = KindOf(n, links, A->plain);
  }
  if (kind == A->kind[row] &&
      (kind == SOL_ROW_PLAIN || memcmp((void *)links, SolLaplacianLinkStorage(A, row), bytes) == 0))
    return;
  if (kind != SOL_ROW_PLAIN) memcpy(SolLaplacianLinkStorage(A, row), links, bytes);
  A->kind[row]       = kind;
  A->changed_in[row] = A->version + 1;
}

PetscErrorCode SolLaplacianChangeEnd(SolLaplacian A)
{
  PetscInt changed = 0, own = 0;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < SolRowsCount(&A->rows); row++) {
    changed += A->changed_in[row] > A->version;
    own += A->kind[row] != SOL_ROW_PLAIN;
  }
  PetscInt counts[2] = {changed, own};

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPIU_INT, MPI_SUM, A->rows.comm));
  A->version += counts[0] > 0;
  A->own_rows = counts[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
