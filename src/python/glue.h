/* What the Python package needs beside solenoid.h: all that depends on how PETSc and MPI were built.
   The package reads both headers for the types of the arguments. */
#ifndef SOL_GLUE_H
#define SOL_GLUE_H

#include <solenoid.h>

SOL_EXTERN const int SolPythonIntSize, SolPythonNotConverged;

/* Starts PETSc if nobody has. Until Leave, errors are recorded in silence and `options` are the only options.
   A child, such as the worker of a pool, is no rank of its parent's job. */
SOL_EXTERN PetscErrorCode SolPythonEnter(PetscOptions options, PetscBool is_child);
/* The number of Enters in force. Leave undoes all beyond `depth`, even one whose own Leave an interrupt has skipped. */
SOL_EXTERN int            SolPythonDepth;
SOL_EXTERN PetscErrorCode SolPythonLeave(PetscInt depth);
/* The cause of the last error. */
SOL_EXTERN const char *SolPythonCause(void);
/* Ends PETSc if Enter started it. */
SOL_EXTERN void SolPythonStop(void);

/* On the DM's communicator, or without a DM on this rank alone. */
SOL_EXTERN PetscErrorCode SolPythonCreate(DM dm, SolProjector *projector);
SOL_EXTERN PetscErrorCode SolPythonWrap(SolProjector projector, PetscInt n, PetscScalar values[], Vec *vec);
SOL_EXTERN PetscErrorCode SolPythonReadOptions(SolProjector projector, PetscOptions options, const char path[]);

/* A call back into Python. `resume` reads `given` and writes `returned`. It has succeeded only if it clears `failure`,
   since ctypes cannot return an exception. */
typedef struct {
  void (*resume)(void);
  int       failure;
  PetscReal given[3], returned[3];
  PetscReal pause, due; /* of a monitor: the least time between two calls, and the time of the next */
} SolPythonCall;

/* A SolVelocityFn and a SolMonitorFn whose context is such a call. The monitor fails on every rank or on none, and
   leaves the largest `failure` of the ranks. */
SOL_EXTERN PetscErrorCode SolPythonVelocity(const PetscReal x[3], PetscReal velocity[3], void *context);
SOL_EXTERN PetscErrorCode SolPythonMonitor(SolProjector projector, PetscInt solve, PetscInt iteration,
                                           PetscReal residual, void *context);

/* After SetUp: where the components lie, the two ends of an axis, and its step, or NaN if it is stretched. */
SOL_EXTERN PetscErrorCode SolPythonGetLocation(SolProjector projector, SolLocation *location);
SOL_EXTERN PetscErrorCode SolPythonGetAxis(SolProjector projector, PetscInt axis, PetscReal ends[2], PetscReal *step);
/* SolAxisReshape() of grid/axis.h, periodic where the projector is. */
SOL_EXTERN PetscErrorCode SolPythonReshapeAxis(SolProjector projector, PetscInt axis, PetscInt given,
                                               const PetscReal x[], PetscBool was_staggered, PetscBool staggered,
                                               PetscInt n, PetscInt *length, PetscReal out[]);

#endif
