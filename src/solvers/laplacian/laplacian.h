/* The operator of every linear solve. With the links L and masses B of three lines,

     A = Bz By Lx + Bz Ly Bx + Lz By Bx     (Kronecker products),

   less the links that bodies block. It is symmetric, and positive semi-definite. */
#ifndef SOL_LAPLACIAN_H
#define SOL_LAPLACIAN_H

#include "grid/halo.h"
#include "solvers/laplacian/line.h"

typedef struct {
  SolLayout layout;
  SolLine   line[3];
  SolHalo   halo;
  Mat       stencil, assembled;

  /* The exact method sets and owns these; they are NULL in a Poisson operator. */
  const unsigned char *blocked;     /* per value: SolLinkBit() of each blocked link */
  const unsigned char *row_blocked; /* per row: whether any is */
  const PetscInt      *pins;        /* local values that the assembled matrix grounds, to be definite */
  PetscInt             n_pins;
} * SolLaplacian;

static inline int SolLinkBit(PetscInt axis, int side)
{
  return 1 << (2 * axis + side);
}

/* The strength of a link of the value at `index`, which is number `local` on this rank. */
static inline PetscReal SolLaplacianLink(SolLaplacian A, const PetscInt index[3], PetscInt local, PetscInt axis,
                                         int side)
{
  const PetscInt a = (axis + 1) % 3, b = (axis + 2) % 3;

  if (A->blocked && A->blocked[local] & SolLinkBit(axis, side)) return 0;
  return A->line[axis].link[side][index[axis]] * (A->line[a].mass[index[a]] * A->line[b].mass[index[b]]);
}

/* Takes over the lines, which must have the layout's sizes. */
PetscErrorCode SolLaplacianCreate(const SolLayout *layout, const SolLine line[3], SolLaplacian *A);
PetscErrorCode SolLaplacianDestroy(SolLaplacian *A);
/* The Laplacian behind one of its matrices; NULL for any other matrix. */
PetscErrorCode SolLaplacianOf(Mat matrix, SolLaplacian *A);
PetscErrorCode SolLaplacianCompose(SolLaplacian A, Mat matrix);

/* Row (j, k) of A x, where x is what the halo points at. */
void SolLaplacianRow(SolLaplacian A, PetscInt j, PetscInt k, PetscScalar out[]);
/* An upper bound on the 2-norm. */
PetscReal SolLaplacianNorm(SolLaplacian A);

/* The entries, assembled on first use. Destroy A->assembled when the blocked links change. */
PetscErrorCode SolLaplacianAssemble(SolLaplacian A, Mat *matrix);
/* Gives a KSP the stencil, and the entries too if its preconditioner needs them. */
PetscErrorCode SolLaplacianAttach(SolLaplacian A, KSP ksp);

#endif
