/* The preconditioners that know a SolLaplacian's structure. */
#ifndef SOL_PRECONDITIONERS_H
#define SOL_PRECONDITIONERS_H

#include "solvers/laplacian/laplacian.h"

/* The inverse of the Laplacian with every row plain, by a transform along each axis. */
#define SOL_PC_FFT "fft"
PetscErrorCode SolTransformCreate(PC pc);
/* Whether that inverse is exact, and quick to set up. */
PetscBool SolTransformIsDirect(SolLaplacian A);

/* Point relaxation in red-black order. */
#define SOL_PC_REDBLACK "redblack"
PetscErrorCode SolRedBlackCreate(PC pc);

/* Geometric multigrid, fused and in single precision. */
#define SOL_PC_STENCILMG "stencilmg"
PetscErrorCode SolStencilMGCreate(PC pc);

/* Algebraic multigrid with classical interpolation, on any definite AIJ matrix. */
#define SOL_PC_CLASSICALAMG "classicalamg"
PetscErrorCode SolClassicalAMGCreate(PC pc);

typedef struct SolHierarchyImpl *SolHierarchy;
PetscErrorCode                   SolHierarchyDestroy(SolHierarchy *hierarchy);

/* PETSc's PCMG on the coarse grids of stencilmg. The caller sets the first two. */
typedef struct {
  PetscBool    from_options, assembled;
  PC           pc; /* borrowed */
  SolHierarchy hierarchy;
  PetscInt     asked_levels;               /* or 0 */
  PetscBool    has_levels, chooses_cycles; /* we have set its levels before; we also choose V or W for each */
} SolPCMG;

/* Collective. Gives the KSP's PCMG its levels, transfers and smoothers, and lets the options change them. */
PetscErrorCode SolPCMGSetUp(SolLaplacian A, KSP ksp, SolPCMG *mg);
/* Collective. Carries the rows of A that have changed down the levels; or finds them `stale`, to be set up again. */
PetscErrorCode SolPCMGUpdate(SolPCMG *mg, PetscBool *stale);

#endif
