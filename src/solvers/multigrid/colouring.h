/* Red-black order, which gives the same result on any number of ranks, and a wavefront that runs several half-sweeps in
   one pass over memory. Both colours of a row are computed and only one is kept, since whole SIMD vectors are quicker
   than a stride of two. */
#ifndef SOL_COLOURING_H
#define SOL_COLOURING_H

#include "solvers/laplacian/laplacian.h"

typedef struct {
  int           j, k;
  unsigned char depth; /* in links, from the nearest row that has a ghost beside it */
  unsigned char colour;
  unsigned char seam; /* it is linked with a row of its own colour */
} SolColouredRow;

typedef struct {
  SolLaplacian    A;
  SolColouredRow *row;
  PetscReal      *omega[2][2]; /* by a row's seam and colour: the relaxation factors, 0 at the other colour */
} SolColouring;

/* A value's colour is the sum, modulo 2, of its row's colour and its colour along x. This gives the colour along x of
   the row's values that have `colour`. */
static inline int SolColourAlongRow(const SolColouredRow *row, int colour)
{
  return colour ^ row->colour;
}

/* Slight over-relaxation smooths best. */
static inline PetscReal SolSmoothingOmega(SolLaplacian A)
{
  return A->rows.dim == 3 ? 1.17 : 1.1;
}

PetscErrorCode SolColouringCreate(SolLaplacian A, PetscReal omega, SolColouring *colouring);
PetscErrorCode SolColouringDestroy(SolColouring *colouring);

/* Runs the stages first <= stage < end on all rows in one pass. Each stage trails the one before it by just enough rows
   that its neighbours are ready, and still in cache. A row within `stage` links of a ghost needs the ghost's new
   values, and is skipped. After each halo update, the caller runs one stage on those rows with `late` set. */
SOL_INLINE void SolWavefront(const SolColouring *colouring, PetscInt first, PetscInt end, PetscBool backward,
                             PetscBool   late, void (*run)(const void *context, PetscInt stage, PetscInt row),
                             const void *context)
{
  SolLaplacian   A     = colouring->A;
  const PetscInt count = SolRowsCount(&A->rows);
  const PetscInt lag   = A->line[0].reach * (A->rows.dim == 3 ? A->rows.end[1] - A->rows.start[1] : 1);

  for (PetscInt front = 0; front < count + (end - first - 1) * lag; front++)
    for (PetscInt stage = first, at = front; stage < end && at >= 0; stage++, at -= lag) {
      const PetscInt row = backward ? count - 1 - at : at;

      if (at < count && (A->halo.forest && colouring->row[row].depth < stage) == late) run(context, stage, row);
    }
}

/* redblack.c. Makes the PC a smoother, whose Richardson iterations all run in one pass with no convergence test.
   `omega`, unless it is 0, replaces the default. */
PetscErrorCode SolRedBlackUseAsSmoother(PC pc, PetscReal omega);

#endif
