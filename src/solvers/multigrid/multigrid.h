/* The hierarchy behind a PCMG, shared by the files of this folder. */
#ifndef SOL_MULTIGRID_H
#define SOL_MULTIGRID_H

#include "solvers/laplacian/regions.h"
#include "solvers/multigrid/graph.h"
#include "solvers/multigrid/level.h"
#include "solvers/preconditioners.h"

enum { SOL_MOST_LEVELS = 64 };

typedef struct SolCycleImpl *SolCycle;

/* steps[0] coarsens the finest grid; PCMG counts from the coarsest. */
struct SolMultigridImpl {
  PC            pc;
  SolLaplacian  finest;
  PetscInt      n_steps;
  SolCoarsening steps[SOL_MOST_LEVELS];
  PetscInt      n_regular; /* the steps that lead to a grid; the others lead to graphs */
  SolGraph      graphs[SOL_MOST_LEVELS];
  SolRegions    regions; /* of the coarsest grid, for its pins */
  PetscScalar  *scratch;
  PetscBool     chooses_cycles, rough, by_products;
  SolSplitting  splitting; /* at the first step that leads to a graph */
  SolCycle      cycle;
};

/* Whether the options name this one, under the PC's prefix. */
PetscErrorCode SolMultigridIsGiven(PC pc, PetscBool from_options, const char name[], PetscBool *given);
/* The operator and the smoothers, or the solver, of the level that lies `depth` steps below the finest. */
PetscErrorCode SolMultigridSetUpLevel(SolMultigrid multigrid, PetscInt depth, PetscBool distinct,
                                      PetscBool from_options);

/* Lets the PCMG of a KSP that is set up run its cycles fused, if it can; else gives NULL. */
PetscErrorCode SolCycleCreate(SolMultigrid multigrid, KSP ksp, SolCycle *cycle);
PetscErrorCode SolCycleDestroy(SolCycle *cycle);

#endif
