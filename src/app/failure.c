/* Records errors, and brings the ranks to one verdict without waiting for ever on those that did not fail. */
#include <signal.h>
#include <unistd.h>

#include "app/failure.h"

static struct {
  MPI_Comm   comm;       /* carries nothing else, so a verdict never meets a message of the failed step */
  int        collective; /* whether the last error was raised for all ranks */
  AppFailure last;
} recorder;

static int Status(PetscErrorCode code)
{
  switch (code) {
  case PETSC_SUCCESS:
    return APP_DONE;
  case PETSC_ERR_NOT_CONVERGED:
  case PETSC_ERR_CONV_FAILED:
    return APP_NO_SOLUTION;
  case PETSC_ERR_USER_INPUT:
  case PETSC_ERR_ARG_SIZ:
  case PETSC_ERR_ARG_WRONG:
  case PETSC_ERR_ARG_WRONGSTATE:
  case PETSC_ERR_ARG_OUTOFRANGE:
  case PETSC_ERR_ARG_INCOMP:
  case PETSC_ERR_ARG_UNKNOWN_TYPE:
  case PETSC_ERR_FILE_OPEN:
  case PETSC_ERR_FILE_READ:
  case PETSC_ERR_FILE_WRITE:
  case PETSC_ERR_FILE_UNEXPECTED:
  case PETSC_ERR_SUP:
  case PETSC_ERR_SUP_SYS:
  case PETSC_ERR_MISSING_FACTOR:
  case PETSC_ERR_MEM:
  case PETSC_ERR_INT_OVERFLOW:
    return APP_BAD_INPUT;
  default:
    return APP_FAULT;
  }
}

/* A file's name or contents must not break the line or steer the terminal. */
static void Flatten(char text[])
{
  for (char *c = text; *c; c++)
    if ((unsigned char)*c < ' ' || *c == '\x7f') *c = ' ';
}

/* Seconds to wait for the other ranks. Higher ranks wait longer, so that one speaks and ends the others first. */
static double Patience(void)
{
  int rank;

  (void)MPI_Comm_rank(recorder.comm, &rank);
  return (recorder.collective ? 60 : 3) + 2 * log2(1 + rank);
}

/* A rank that failed alone is stuck in its clean-up, which waits for the others. Its exit ends them. */
static void GiveUp(int number)
{
  const char *const parts[] = {"solenoid: ", recorder.last.message, "\n"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(parts); i++)
    if (write(STDERR_FILENO, parts[i], strlen(parts[i])) < 0) break;
  _exit(recorder.last.status);
}

/* When one rank fails, it cleans up while the others go on, and their messages no longer match. The errors that follow
   from that must not hide their cause, here or in the verdict. */
static PetscErrorCode Record(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                             PetscErrorType type, const char *message, void *context)
{
  int size = 1, ranks;

  if (type != PETSC_ERROR_INITIAL) return code;
  (void)MPI_Comm_size(recorder.comm, &ranks);
  if (ranks > 1 && recorder.last.status && !recorder.collective) return code;
  recorder.last.status = Status(code);
  if (code == PETSC_ERR_MEM) message = "out of memory: use a smaller grid or more machines";
  (void)snprintf(recorder.last.message, sizeof(recorder.last.message), "%s", message ? message : "");
  Flatten(recorder.last.message);
  if (comm != MPI_COMM_NULL) (void)MPI_Comm_size(comm, &size);
  recorder.collective = size > 1;
  if (ranks > 1 && !recorder.collective && signal(SIGALRM, GiveUp) != SIG_ERR) (void)alarm(2 + (unsigned)Patience());
  return code;
}

PetscErrorCode AppFailureStart(void)
{
  PetscFunctionBegin;
  PETSC_COMM_WORLD              = MPI_COMM_WORLD;
  PetscErrorHandlingInitialized = PETSC_TRUE; /* options files are read before PetscInitialize() */
  PetscCallMPI(MPI_Comm_dup(MPI_COMM_WORLD, &recorder.comm));
  PetscCall(PetscPushErrorHandler(Record, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AppFailureStop(void)
{
  (void)alarm(0);
  (void)MPI_Comm_free(&recorder.comm);
}

static void Print(const AppFailure *failure, const char subject[])
{
  const int named = subject && !strstr(failure->message, subject);
  char      line[sizeof(failure->message) + PETSC_MAX_PATH_LEN];

  (void)snprintf(line, sizeof(line), "%s%s%s", named ? subject : "", named ? ": " : "", failure->message);
  Flatten(line);
  (void)fflush(stdout);
  (void)fprintf(stderr, "solenoid: %s\n", line);
}

void AppFailurePrint(const AppFailure *failure, const char subject[])
{
  int rank;

  (void)MPI_Comm_rank(recorder.comm, &rank);
  if (rank == 0) Print(failure, subject);
}

static void WaitOrAbort(MPI_Request *request, const AppFailure *failure)
{
  const double deadline = MPI_Wtime() + Patience();

  for (int done = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done; usleep(1000)) {
    if (MPI_Wtime() < deadline) continue;
    Print(failure, NULL);
    (void)MPI_Abort(MPI_COMM_WORLD, failure->status);
  }
}

AppFailure AppFailureAgree(PetscErrorCode code)
{
  AppFailure  failure = code ? recorder.last : (AppFailure){0};
  MPI_Request request;
  const char *kind = NULL;
  int         rank, size, first;

  (void)alarm(0);
  if (!failure.status) failure.status = Status(code);
  if (code && !failure.message[strspn(failure.message, " ")]) {
    (void)PetscErrorMessage(code, &kind, NULL);
    (void)snprintf(failure.message, sizeof(failure.message), "%s (PETSc error %d)", kind ? kind : "failed", (int)code);
  }
  recorder.last = (AppFailure){0};

  (void)MPI_Comm_rank(recorder.comm, &rank);
  (void)MPI_Comm_size(recorder.comm, &size);
  first = (!code ? 3 : failure.status == APP_FAULT ? 2 : recorder.collective) * size + rank;
  (void)MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, recorder.comm, &request);
  if (code) WaitOrAbort(&request, &failure);
  else (void)MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (first < 3 * size) (void)MPI_Bcast(&failure, (int)sizeof(failure), MPI_BYTE, first % size, recorder.comm);
  return failure;
}

void AppConclude(PetscErrorCode code, int *status)
{
  const AppFailure failure = AppFailureAgree(code);

  if (!failure.status) return;
  AppFailurePrint(&failure, NULL);
  *status = failure.status;
}
