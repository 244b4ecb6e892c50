/* A KSP on a Laplacian: defaults, options, and results that are never silently unconverged. */
#ifndef SOL_SOLVER_H
#define SOL_SOLVER_H

#include "solvers/preconditioners.h"

/* What the solves of one Apply share and add up. */
typedef struct {
  PetscBool from_options;
  PetscBool shows_ksp; /* the host holds the KSP, and may use its DM */
  PetscErrorCode (*monitor)(KSP, PetscInt, PetscReal, void *);
  void     *context;
  PetscInt  solves, iterations; /* `iterations` is the most that any solve took */
  PetscBool fell_back;          /* some solve went on with classicalamg */
  PetscReal residual;           /* the largest true relative one */
} SolSolveLog;

typedef struct {
  SolLaplacian A;
  KSP          ksp;
  Vec          b, x, r;
  SolSolveLog *log;
  SolPCMG      mg;
  PCType       suited;       /* the preconditioner that suits the operator: the transform, or stencilmg */
  PCType       default_pc;   /* what is used for it under these options; NULL if the user chose by a call */
  PetscBool    pc_given;     /* by an option */
  PetscBool    mg_given;     /* an option for PCMG */
  PetscReal    default_rtol; /* 0 if the user chose */
  PetscInt     failed_in;    /* the version of the links on which the default stalled, or -1 */
  char         prepared_for[64];
  PetscInt     prepared_in; /* the version of the links */
} SolSolver;

static inline PetscErrorCode SolKSPSetRelativeTolerance(KSP ksp, PetscReal rtol)
{
  return KSPSetTolerances(ksp, rtol, PETSC_CURRENT, PETSC_CURRENT, PETSC_CURRENT);
}

PetscErrorCode SolSolverRegister(void);
/* CG, with the preconditioner and the tolerance left for SolSolverCreate() to choose unless the user does. */
PetscErrorCode SolSolverCreateKSP(MPI_Comm comm, KSP *ksp);
/* Collective. Makes the DMDA of its unknowns the KSP's DM, for a host or a preconditioner that may use it. That waits
   until then because DMSetUp() takes longer than a solve, for scatters that our own preconditioners never use. */
PetscErrorCode SolKSPShowGrid(KSP ksp);
/* Another with the same prefix, types and tolerances. */
PetscErrorCode SolSolverDuplicateKSP(KSP ksp, KSP *copy);

/* Takes over A, and a reference to the KSP. */
PetscErrorCode SolSolverCreate(SolLaplacian A, KSP ksp, PCType suited, PetscReal default_rtol, SolSolveLog *log,
                               SolSolver *solver);
/* Leaves the KSP as the user configured it, ready for another grid. */
PetscErrorCode SolSolverDestroy(SolSolver *solver);
/* Whether the present preconditioner is ours to choose. */
PetscErrorCode SolSolverHasDefault(const SolSolver *solver, PetscBool *has_default);
/* Sets up whatever the KSP's present preconditioner needs, for A's present links. Cheap when nothing has changed. */
PetscErrorCode SolSolverPrepare(SolSolver *solver);

/* solve.c. Solves A x = b to this tolerance, from x if it is a `guess`, and adds to *iterations. Where the default
   preconditioner stalls, it goes on with classicalamg. Fails if the KSP still says it diverged. */
PetscErrorCode SolSolverIterate(SolSolver *solver, PetscReal rtol, PetscBool guess, PetscInt *iterations);
/* Collective. Switches the default preconditioner to classicalamg until the links change. It leaves a user's choice
   alone. */
PetscErrorCode SolSolverFallBack(SolSolver *solver);
/* Solves to the KSP's tolerance, and checks the true residual. */
PetscErrorCode SolSolverSolve(SolSolver *solver);
/* Adds a finished solve to the log. */
void SolSolverRecord(SolSolver *solver, PetscReal residual);
/* The error for a solve that ended at `residual` without reaching the tolerance. */
PetscErrorCode SolSolverFail(SolSolver *solver, PetscReal residual);

#endif
