/* Shows that a long solve is moving. */
#include <unistd.h>

#include "app/projection.h"

/* Under mpiexec, standard error is a pipe to mpiexec's own. */
static PetscBool OnTerminal(void)
{
  char link[64], target[16] = "";

  if (isatty(STDERR_FILENO)) return PETSC_TRUE;
  (void)snprintf(link, sizeof(link), "/proc/%ld/fd/2", (long)getppid());
  if (!getenv("OMPI_COMM_WORLD_SIZE") || readlink(link, target, sizeof(target) - 1) < 0) return PETSC_FALSE;
  return (PetscBool)(!strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8));
}

PetscErrorCode AppProgressFromOptions(AppProgress *progress)
{
  PetscBool   wanted = OnTerminal(), asked;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(AppOptionsProgress(&wanted, &asked));
  *progress = (AppProgress){.stream = wanted && rank == 0 ? stderr : NULL, .delay = asked ? 0 : 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AppProgressBegin(AppProgress *progress)
{
  progress->start = MPI_Wtime();
  progress->due   = progress->delay;
}

PetscErrorCode AppProgressShow(SolProjector projector, PetscInt solve, PetscInt iteration, PetscReal residual,
                               void *context)
{
  AppProgress *progress = context;
  const double elapsed  = MPI_Wtime() - progress->start;

  if (!progress->stream || elapsed < progress->due) return PETSC_SUCCESS;
  const int width = fprintf(progress->stream, "\rsolve %d, iteration %d, residual %.2e, %.0f s   ", (int)solve + 1,
                            (int)iteration, residual, elapsed);
  progress->shown = PetscMax(progress->shown, width);
  progress->due   = elapsed + 0.2;
  return PETSC_SUCCESS;
}

void AppProgressEnd(AppProgress *progress)
{
  if (progress->shown) (void)fprintf(progress->stream, "\r%*s\r", progress->shown, "");
  progress->shown = 0;
}
