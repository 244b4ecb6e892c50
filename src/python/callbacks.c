/* The library's calls back into Python. */
#include "base/base.h"
#include "python/glue.h"

static void Resume(SolPythonCall *call, PetscReal first, PetscReal second, PetscReal third)
{
  call->given[0] = first;
  call->given[1] = second;
  call->given[2] = third;
  call->failure  = 1;
  call->resume();
}

PetscErrorCode SolPythonVelocity(const PetscReal x[3], PetscReal velocity[3], void *context)
{
  SolPythonCall *call = context;

  PetscFunctionBegin;
  Resume(call, x[0], x[1], x[2]);
  PetscCheck(!call->failure, PETSC_COMM_SELF, PETSC_ERR_USER, "A function for a velocity has raised an exception");
  PetscCall(PetscArraycpy(velocity, call->returned, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pause spares a solve the wait for the interpreter's lock, which another thread may hold. */
PetscErrorCode SolPythonMonitor(SolProjector projector, PetscInt solve, PetscInt iteration, PetscReal residual,
                                void *context)
{
  SolPythonCall *call = context;
  MPI_Comm       comm = PetscObjectComm((PetscObject)projector);
  const double   now  = MPI_Wtime();

  PetscFunctionBegin;
  call->failure = 0;
  if (now >= call->due) {
    call->due = now + call->pause;
    Resume(call, (PetscReal)solve, (PetscReal)iteration, residual);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &call->failure, 1, MPI_INT, MPI_MAX, comm));
  PetscCheck(!call->failure, comm, PETSC_ERR_USER, "The projection was stopped by an exception on another rank");
  PetscFunctionReturn(PETSC_SUCCESS);
}
