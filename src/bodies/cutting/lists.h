/* Lists of velocity values in the lattice's order. */
#ifndef SOL_LISTS_H
#define SOL_LISTS_H

#include "bodies/buckets.h"
#include "bodies/cutting/cut.h"

PetscErrorCode SolCutsAdd(SolCuts *cuts, const PetscInt index[3], PetscInt body, PetscReal open, PetscReal velocity);

/* Orders the values, and keeps those at one place in the order in which they were added. */
PetscErrorCode SolCutsStableSort(SolCuts *cuts, const SolLattice *lattice);
/* The same, but of those at one place it keeps only the least open, and of these the last. */
PetscErrorCode SolCutsSort(SolCuts *cuts, const SolLattice *lattice);

#endif
