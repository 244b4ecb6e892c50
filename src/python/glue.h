/* What the Python package needs beside solenoid.h: all that depends on how PETSc and MPI were built.
   The package reads both headers for the types of the arguments. */
#ifndef SOL_GLUE_H
#define SOL_GLUE_H

#include <solenoid.h>

SOL_EXTERN const int SolPythonIntSize, SolPythonNotConverged;

/* Starts PETSc if nobody has. Until Leave, errors are recorded in silence and `options` are the only options. */
SOL_EXTERN PetscErrorCode SolPythonEnter(PetscOptions options);
SOL_EXTERN PetscErrorCode SolPythonLeave(PetscOptions options);
/* The cause of the last error. */
SOL_EXTERN const char *SolPythonCause(void);
/* Ends PETSc if Enter started it. */
SOL_EXTERN void SolPythonStop(void);

/* On the DM's communicator, or without a DM on this rank alone. */
SOL_EXTERN PetscErrorCode SolPythonCreate(DM dm, SolProjector *projector);
SOL_EXTERN PetscErrorCode SolPythonWrap(SolProjector projector, PetscInt n, PetscScalar values[], Vec *vec);
SOL_EXTERN PetscErrorCode SolPythonReadOptions(SolProjector projector, PetscOptions options, const char path[]);

#endif
