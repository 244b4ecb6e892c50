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

/* The coarse grids of a PCMG. */
typedef struct SolMultigridImpl *SolMultigrid;

/* Gives the KSP's PCMG its levels, transfers and smoothers, and lets the options change them. */
PetscErrorCode SolMultigridCreate(SolLaplacian A, KSP ksp, PetscBool from_options, SolMultigrid *multigrid);
/* Collective. Carries the rows of A that have changed down the levels; or finds it `stale`, to be made again. */
PetscErrorCode SolMultigridUpdate(SolMultigrid multigrid, PetscBool *stale);
PetscErrorCode SolMultigridDestroy(SolMultigrid *multigrid);

#endif
