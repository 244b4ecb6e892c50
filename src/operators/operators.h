/* The operators of both methods. `dm` is the DMDA of the extended grid, and a field has a Vec for each component. */
#ifndef SOL_OPERATORS_H
#define SOL_OPERATORS_H

#include "grid/transfer.h"

/* From the host's Vec to the extended grid, with zeros in the margin; and back. */
PetscErrorCode SolExtend(DM dm, Vec host, const Vec velocity[3]);
PetscErrorCode SolCrop(DM dm, const Vec velocity[3], Vec host);

PetscErrorCode SolDivergence(DM dm, const Vec velocity[3], Vec divergence);
/* Velocity to vorticity, or vorticity to a field shaped like the velocity. */
PetscErrorCode SolCurl(DM dm, const Vec in[3], const Vec out[3]);
/* A staggered vorticity, from edges to cell centres. `work` is shaped like the velocity. */
PetscErrorCode SolCenter(DM dm, const Vec vorticity[3], const Vec work[3], const Vec centered[3]);

/* Row (j, k) of the divergence of ghosted arrays. */
void SolDivergenceRow(const SolArrays *velocity, PetscInt j, PetscInt k, PetscScalar out[]);

#endif
