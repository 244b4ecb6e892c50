/* DMDAs and their Vecs, made as cheaply as a large grid needs. */
#ifndef SOL_VECTORS_H
#define SOL_VECTORS_H

#include <petscdmda.h>

#include "base/base.h"

/* Collective. The DMDA with the same points and ranges and this dof. DMSetUp() is slow, so it is made once, and
   `da` keeps it: the caller only borrows it. */
PetscErrorCode SolDMDAWithDof(DM da, PetscInt dof, DM *other);

/* Collective. A Vec with `size` values on this rank, on huge pages and with its values unset. */
PetscErrorCode SolVecCreateSized(MPI_Comm comm, PetscInt block_size, PetscInt size, Vec *vec);
/* Collective. A global Vec of a DMDA, or of a DMComposite of DMDAs, made likewise. */
PetscErrorCode SolVecCreateUnset(DM dm, Vec *vec);

#endif
