/* A KSP on a Laplacian: defaults, options, and results that are never silently unconverged. */
#ifndef SOL_SOLVER_H
#define SOL_SOLVER_H

#include "solvers/preconditioners.h"

/* What the solves of one Apply share and add up. */
typedef struct {
  PetscBool from_options;
  PetscErrorCode (*monitor)(KSP, PetscInt, PetscReal, void *);
  void     *context;
  PetscInt  solves, iterations; /* the largest count */
  PetscReal residual;           /* the largest true relative one */
} SolSolveLog;

typedef struct {
  SolLaplacian A;
  KSP          ksp;
  Vec          b, x, r;
  SolSolveLog *log;
  SolMultigrid multigrid;
  PCType       default_pc;   /* NULL if the user chose by a call */
  PetscBool    pc_given;     /* by an option */
  PetscReal    default_rtol; /* 0 if the user chose */
  char         prepared_for[64];
  PetscInt     prepared_in; /* the version of the links */
} SolSolver;

PetscErrorCode SolSolverRegister(void);
/* CG, with the preconditioner and the tolerance left for SolSolverCreate() to choose unless the user does. */
PetscErrorCode SolSolverCreateKSP(MPI_Comm comm, KSP *ksp);
/* Another with the same prefix, types and tolerances. */
PetscErrorCode SolSolverDuplicateKSP(KSP ksp, KSP *copy);

/* Takes over A, and a reference to the KSP. */
PetscErrorCode SolSolverCreate(SolLaplacian A, KSP ksp, PCType default_pc, PetscReal default_rtol, SolSolveLog *log,
                               SolSolver *solver);
/* Leaves the KSP as the user configured it, ready for another grid. */
PetscErrorCode SolSolverDestroy(SolSolver *solver);
/* Changes the preconditioner, unless the user chose it. */
PetscErrorCode SolSolverSetDefault(SolSolver *solver, PCType default_pc);
/* Sets up whatever the KSP's present preconditioner needs, for A's present links. Cheap when nothing has changed. */
PetscErrorCode SolSolverPrepare(SolSolver *solver);

/* One KSPSolve of A x = b to this tolerance, from x if it is a `guess`, which adds to *iterations. Fails if the KSP
   says it diverged. */
PetscErrorCode SolSolverIterate(SolSolver *solver, PetscReal rtol, PetscBool guess, PetscInt *iterations);
/* Solves to the KSP's tolerance, and checks the true residual. */
PetscErrorCode SolSolverSolve(SolSolver *solver);
/* Adds a finished solve to the log. */
void SolSolverRecord(SolSolver *solver, PetscReal residual);
/* The error for a solve that ended at `residual` without reaching the tolerance. */
PetscErrorCode SolSolverFail(SolSolver *solver, PetscReal residual);

#endif
