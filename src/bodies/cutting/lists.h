/* Lists of velocity values in the lattice's order. */
#ifndef SOL_LISTS_H
#define SOL_LISTS_H

#include "bodies/buckets.h"
#include "bodies/cutting/cut.h"

PetscErrorCode SolCutsAdd(SolCuts *cuts, const PetscInt index[3], PetscInt body, PetscReal open, PetscReal velocity);

/* Orders the values, and keeps those at one place in the order in which they were added. */
PetscErrorCode SolCutsStableSort(SolCuts *cuts, const SolLattice *lattice);
/* Also removes duplicates: at each place it keeps the least open value, and in a tie the last one added. */
PetscErrorCode SolCutsSort(SolCuts *cuts, const SolLattice *lattice);

#endif
