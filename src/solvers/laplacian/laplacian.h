/* The operator of every linear solve: a network of links between the values of a DMDA. With the links L and masses B
   of three lines,

     A = Bz By Lx + Bz Ly Bx + Lz By Bx     (Kronecker products),

   except in rows that have links of their own: near bodies, or with weights. It is symmetric, and positive
   semi-definite. Side s of a value is its low or high link, s % 2, along axis s / 2. */
#ifndef SOL_LAPLACIAN_H
#define SOL_LAPLACIAN_H

#include "grid/halo.h"
#include "solvers/laplacian/line.h"

typedef enum {
  SOL_ROW_PLAIN,  /* the lines give its links */
  SOL_ROW_SCALED, /* it has its own */
  SOL_ROW_BLOCKED /* and some of those are zero where the lines' are not */
} SolRowKind;

/* What a KSP and its preconditioner are given. */
typedef enum {
  SOL_STENCIL,  /* entries only where a preconditioner needs them */
  SOL_VIEWED,   /* the KSP's own matrices have entries, to be written out */
  SOL_ASSEMBLED /* and so has every level of multigrid */
} SolOperatorForm;

/* What an assembled matrix has on its diagonal beyond the sum of a value's links. */
typedef enum {
  SOL_TRUE_DIAGONAL,    /* nothing */
  SOL_NONZERO_DIAGONAL, /* an entry for each value that has no link, which relaxation needs */
  SOL_DEFINITE_DIAGONAL /* and the pins, which a factorisation needs */
} SolDiagonal;

typedef struct {
  SolRows         rows;
  SolLine         line[3];
  PetscInt        sides;
  PetscReal       length; /* a typical step of the finest grid */
  SolHalo         halo;
  Mat             stencil, assembled; /* `assembled` is definite, and NULL until it is needed */
  SolOperatorForm form;

  /* `links` has room for every row, [row][side][i], but the memory of a plain one is never touched. */
  PetscReal     *links, *plain; /* `plain` is work space for one row */
  unsigned char *kind;
  PetscInt       version, *changed_in; /* per row: the version that last changed it */
  PetscInt       own_rows;             /* on all ranks: those that are not plain */

  PetscBool       may_float; /* a region may be singular: then the assembled matrix has pins, and only preconditions */
  PetscBool       keeps_pattern; /* the assembled matrix stores blocked links too, and is refilled in place */
  PetscInt        assembled_in;
  const PetscInt *pins; /* local values that the assembled matrix grounds, to be definite */
  PetscInt        n_pins;
} * SolLaplacian;

/* Where the links of an owned row are stored, if it has its own. */
static inline PetscReal *SolLaplacianLinkStorage(SolLaplacian A, PetscInt row)
{
  return A->links + (size_t)row * A->sides * A->rows.n[0];
}

/* The links of an owned row, or NULL if it is plain. */
static inline const PetscReal *SolLaplacianOwnLinks(SolLaplacian A, PetscInt row)
{
  return A->kind[row] == SOL_ROW_PLAIN ? NULL : SolLaplacianLinkStorage(A, row);
}

/* A link of the value at `index`, whose row has these links of its own, or NULL. */
static inline PetscReal SolLaplacianLink(SolLaplacian A, const PetscReal own[], const PetscInt index[3], int side)
{
  const int d = side / 2, a = (d + 1) % 3, b = (d + 2) % 3;

  if (own) return own[side * A->rows.n[0] + index[0]];
  return A->line[d].link[side % 2][index[d]] * (A->line[a].mass[index[a]] * A->line[b].mass[index[b]]);
}

/* Takes over the lines, which must have the DMDA's sizes. */
PetscErrorCode SolLaplacianCreate(const SolRows *rows, const SolLine line[3], SolLaplacian *A);
PetscErrorCode SolLaplacianDestroy(SolLaplacian *A);
/* The Laplacian behind one of its matrices; NULL for any other matrix. */
PetscErrorCode SolLaplacianOf(Mat matrix, SolLaplacian *A);
PetscErrorCode SolLaplacianCompose(SolLaplacian A, Mat matrix);
/* Collective. The rows that this rank's are linked with, in an array whose rows are so many bytes long. */
PetscErrorCode SolLaplacianCreateHalo(SolLaplacian A, size_t bytes, SolHalo *halo);
/* Row (j, k) of A x, where x is what the halo points at; and of A's diagonal. */
void SolLaplacianRow(SolLaplacian A, PetscInt j, PetscInt k, PetscScalar out[]);
void SolLaplacianDiagonal(SolLaplacian A, PetscInt j, PetscInt k, PetscScalar out[]);
/* An upper bound on the 2-norm, for links no stronger than the lines'. */
PetscReal SolLaplacianNorm(SolLaplacian A);

/* links.c. Between Begin and End, which are collective, rows may be given links; NULL makes one plain. */
PetscErrorCode SolLaplacianChangeBegin(SolLaplacian A);
void           SolLaplacianSetLinks(SolLaplacian A, PetscInt j, PetscInt k, const PetscReal links[]);
PetscErrorCode SolLaplacianChangeEnd(SolLaplacian A);
/* Writes out the links that the lines give a row. */
void SolLaplacianPlainLinks(SolLaplacian A, PetscInt j, PetscInt k, PetscReal links[]);

/* assemble.c. The entries, assembled on first use and again after the links have changed. */
PetscErrorCode SolLaplacianAssemble(SolLaplacian A, Mat *matrix);
/* Collective. A new matrix, for the caller to destroy. */
PetscErrorCode SolLaplacianCreateMatrix(SolLaplacian A, SolDiagonal diagonal, Mat *matrix);
/* By side, the global offset of the grid row that the links of row (j, k) lead to; -1 for the ground. */
void SolLaplacianNeighbourRows(SolLaplacian A, PetscInt j, PetscInt k, PetscInt offsets[6]);
/* Gives a KSP the stencil, and the entries too if its preconditioner needs them; or the entries alone, if `assembled`.
 */
PetscErrorCode SolLaplacianAttach(SolLaplacian A, PetscBool assembled, KSP ksp);

#endif
