/* The preconditioners that know a SolLaplacian's structure. */
#ifndef SOL_PRECONDITIONERS_H
#define SOL_PRECONDITIONERS_H

#include "solvers/laplacian/laplacian.h"

/* The inverse of the Laplacian without its bodies, by a transform along each axis. */
#define SOL_PC_FFT "fft"
PetscErrorCode SolTransformCreate(PC pc);
/* The order of the largest dense eigenproblem that stretched axes would add to its set-up. */
PetscInt SolTransformDenseOrder(SolLaplacian A);

/* Point relaxation in red-black order. */
#define SOL_PC_REDBLACK "redblack"
PetscErrorCode SolRedBlackCreate(PC pc);
/* Lets a Richardson smoother run all its sweeps in one pass, with no convergence test. */
PetscErrorCode SolRedBlackUseAsSmoother(PC pc);

/* The coarse grids of a PCMG. */
typedef struct SolMultigridImpl *SolMultigrid;

/* Gives the KSP's PCMG its levels, transfers and smoothers, and lets the options change them. */
PetscErrorCode SolMultigridCreate(SolLaplacian A, KSP ksp, PetscBool from_options, SolMultigrid *multigrid);
PetscErrorCode SolMultigridDestroy(SolMultigrid *multigrid);

#endif
