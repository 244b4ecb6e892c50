/* The hierarchy behind a PCMG, shared by the files of this folder. */
#ifndef SOL_MULTIGRID_H
#define SOL_MULTIGRID_H

#include "solvers/laplacian/regions.h"
#include "solvers/multigrid/coarsen.h"
#include "solvers/multigrid/level.h"
#include "solvers/preconditioners.h"

enum { SOL_MOST_LEVELS = 64 };

typedef struct SolCycleImpl *SolCycle;

/* steps[0] coarsens the finest grid; PCMG counts from the coarsest. */
struct SolMultigridImpl {
  PC            pc;
  SolLaplacian  finest, coarsest;
  PetscInt      n_steps;
  SolCoarsening steps[SOL_MOST_LEVELS];
  SolRegions    regions; /* of the coarsest grid, for its pins */
  PetscScalar  *scratch;
  PetscBool     chooses_cycles;
  SolCycle      cycle;
};

/* Lets the PCMG run its V and W cycles fused, while it smooths with redblack. */
PetscErrorCode SolCycleCreate(SolMultigrid multigrid, SolCycle *cycle);
PetscErrorCode SolCycleDestroy(SolCycle *cycle);

#endif
