/* The way from one single-precision level to the next, as steps on a row that is in cache. */
#ifndef SOL_ROW_TRANSFER_H
#define SOL_ROW_TRANSFER_H

#include "solvers/multigrid/coarsen.h"
#include "solvers/multigrid/level.h"

typedef struct {
  SolCoarsening step;
  SolLevel     *fine, *coarse;
  PetscInt      width;      /* of a coarse row */
  PetscInt      begin, end; /* coarse entries that are pairs, the longest run of them */
  PetscScalar  *folded;     /* as floats: each fine row of the residual, summed along x */
  SolHalo       children, parents;
} SolRowTransfer;

/* Collective. The coarse level is the one after `fine` in its array. */
PetscErrorCode SolRowTransferCreate(SolCoarsening step, SolLevel *fine, SolRowTransfer *transfer);
PetscErrorCode SolRowTransferDestroy(SolRowTransfer *transfer);

/* Sums a fine row's residual along x, into `folded`. */
void SolRowTransferFold(void *transfer, PetscInt row);
/* Sums the folded rows into a coarse row's b. The halo of the children must be up to date. */
void SolRowTransferRestrict(void *transfer, PetscInt row);
/* Adds the coarse x to a fine row's. The halo of the parents must be up to date. */
void SolRowTransferProlong(void *transfer, PetscInt row);

#endif
