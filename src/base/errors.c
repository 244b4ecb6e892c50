/* Turns an error on some ranks into the same error on all. */
#include "base/base.h"

typedef struct {
  int  code;
  char message[1024];
} Failure;

static PetscErrorCode Record(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                             PetscErrorType type, const char *message, void *context)
{
  Failure *failure = context;

  if (type == PETSC_ERROR_INITIAL && message) (void)snprintf(failure->message, sizeof(failure->message), "%s", message);
  return code;
}

PetscErrorCode SolTogether(MPI_Comm comm, PetscErrorCode (*work)(void *), void *context)
{
  Failure     failure = {0};
  PetscMPIInt rank, size, first;

  PetscFunctionBegin;
  PetscCall(PetscPushErrorHandler(Record, &failure));
  failure.code = (int)work(context);
  PetscCall(PetscPopErrorHandler());

  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  first = failure.code ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&failure, (int)sizeof(failure), MPI_BYTE, first, comm));
  SETERRQ(comm, (PetscErrorCode)failure.code, "%s", failure.message);
}
