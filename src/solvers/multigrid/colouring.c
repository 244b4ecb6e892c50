/* The colours of a Laplacian's values. */
#include "solvers/multigrid/colouring.h"

/* At a seam, such as that of an odd period, linked values have the same colour and relax at the same time. A factor
   below 1 keeps that stable, however strong their link. */
#define SEAM_OMEGA 0.95

/* Alternates along each chain, and across the joint of the two at the low end. */
static int Colour(const SolLine *line, PetscInt i)
{
  return (int)((i + line->reach - 1) / line->reach % 2);
}

static int IsSeam(SolLaplacian A, PetscInt d, PetscInt i)
{
  const SolLine *line = &A->line[d];

  for (int side = 0; side < 2; side++) {
    PetscInt to = line->to[side][i];

    if (line->link[side][i] > 0 && SolRowsFold(&A->rows, d, &to) && Colour(line, to) == Colour(line, i)) return 1;
  }
  return 0;
}

PetscErrorCode SolColouringCreate(SolLaplacian A, PetscReal omega, SolColouring *colouring)
{
  const PetscInt n         = A->rows.n[0];
  PetscReal *(*factors)[2] = colouring->omega;

  PetscFunctionBegin;
  colouring->A = A;
  PetscCall(PetscCalloc5(n, &factors[0][0], n, &factors[0][1], n, &factors[1][0], n, &factors[1][1],
                         SolRowsCount(&A->rows), &colouring->row));
  for (PetscInt i = 0; i < n; i++)
    for (int seam = 0; seam < 2; seam++)
      factors[seam][Colour(&A->line[0], i)][i] = seam || IsSeam(A, 0, i) ? fmin(omega, SEAM_OMEGA) : omega;
  SolForRows (&A->rows, j, k)
    colouring->row[SolRowNumber(&A->rows, j, k)] =
        (SolColouredRow){.j      = (int)j,
                         .k      = (int)k,
                         .depth  = PetscMin(SolRowDepth(&A->rows, j, k) / A->line[0].reach, UCHAR_MAX),
                         .colour = Colour(&A->line[1], j) ^ Colour(&A->line[2], k),
                         .seam   = IsSeam(A, 1, j) || IsSeam(A, 2, k)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolColouringDestroy(SolColouring *colouring)
{
  PetscReal *(*factors)[2] = colouring->omega;

  PetscFunctionBegin;
  PetscCall(PetscFree5(factors[0][0], factors[0][1], factors[1][0], factors[1][1], colouring->row));
  PetscFunctionReturn(PETSC_SUCCESS);
}
