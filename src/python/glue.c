/* PETSc as a guest of the interpreter: it prints nothing, catches no signal and ends nothing. */
#include <unistd.h>

#include "base/lone.h"
#include "python/glue.h"

extern char **environ;

const int SolPythonIntSize = sizeof(PetscInt), SolPythonNotConverged = PETSC_ERR_NOT_CONVERGED;

enum { MOST_DEPTH = 64 };

int                 SolPythonDepth;
static PetscOptions pushed[MOST_DEPTH]; /* by each Enter, or NULL */

static pid_t starter; /* of PETSc; a fork of that process must not end it */
static int   alone;   /* whether it started MPI without a launcher */
static char  cause[1024];

static PetscErrorCode Record(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                             PetscErrorType type, const char *message, void *context)
{
  if (type != PETSC_ERROR_INITIAL) return code;
  if (!message || !message[strspn(message, " ")]) (void)PetscErrorMessage(code, &message, NULL);
  if (code == PETSC_ERR_MEM) message = "Out of memory: use a smaller grid";
  (void)snprintf(cause, sizeof(cause), "%s", message ? message : "PETSc failed");
  return code;
}

static PetscErrorCode Refuse(PetscErrorCode code, const char message[])
{
  (void)snprintf(cause, sizeof(cause), "%s", message);
  return code;
}

static int Ended(void)
{
  int ended = 0;

  (void)MPI_Finalized(&ended);
  return ended || (PetscFinalizeCalled && !PetscInitializeCalled);
}

/* A rank's child inherits the variables by which MPI knows the rank, and would claim its place in the job. */
static void ForgetLauncher(void)
{
  static const char *const prefixes[] = {"OMPI_", "PMIX_", "PMI_", "SLURM_"};
  char                   **kept       = environ;

  for (char **entry = environ; *entry; entry++) {
    int of_launcher = 0;

    for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(prefixes); p++)
      of_launcher |= strncmp(*entry, prefixes[p], strlen(prefixes[p])) == 0;
    if (!of_launcher) *kept++ = *entry;
  }
  *kept = NULL;
}

/* Whether this child has a copy of a rank's MPI, without the threads and connections that it needs. */
static int InheritsRank(void)
{
  int started = 0;

  (void)MPI_Initialized(&started);
  return started && !alone && SolIsLaunched();
}

/* What a lone process tells MPI, and what MPI adds, would break an mpiexec that the interpreter starts later. So the
   environment is put back. */
static PetscErrorCode Start(PetscBool is_child)
{
  static char  *words[]   = {"python", "-no_signal_handler", "-skip_petscrc", "-options_left", "0", NULL};
  static char **arguments = words, **before;
  static int    count     = PETSC_STATIC_ARRAY_LENGTH(words) - 1;
  size_t        n         = 0;

  while (environ && environ[n]) n++;
  before = calloc(n + 1, sizeof(*before));
  if (!before) return Refuse(PETSC_ERR_MEM, "Out of memory");
  for (size_t i = 0; i < n; i++) before[i] = environ[i];
  if (is_child && SolIsLaunched()) ForgetLauncher();
  alone = SolPrepareIfAlone();

  PETSC_MPI_THREAD_REQUIRED = MPI_THREAD_SERIALIZED; /* any thread may call, under the package's lock */
  const PetscErrorCode code = PetscInitialize(&count, &arguments, NULL, NULL);
  if (alone) environ = before;
  else free(before);
  if (code) return Refuse(code, "PETSc did not start: check the variable PETSC_OPTIONS");
  starter = getpid();
  return PETSC_SUCCESS;
}

PetscErrorCode SolPythonEnter(PetscOptions options, PetscBool is_child)
{
  if (Ended()) return Refuse(PETSC_ERR_ORDER, "PETSc or MPI has been finalized: project before that");
  if (is_child && InheritsRank())
    return Refuse(PETSC_ERR_ORDER, "This process was forked from a rank whose MPI had started: make the pool before "
                                   "the first projection, or with multiprocessing.get_context('spawn')");
  if (SolPythonDepth == MOST_DEPTH) return Refuse(PETSC_ERR_ORDER, "Too many projections are inside one another");
  for (int depth = 0; options && depth < SolPythonDepth; depth++)
    if (pushed[depth] == options) return Refuse(PETSC_ERR_ORDER, "The projector is at work: use another in a callback");
  PetscErrorCode code = PetscInitializeCalled ? PETSC_SUCCESS : Start(is_child);

  if (!code) code = PetscPushErrorHandler(Record, NULL);
  if (code) return code;
  code                     = options ? PetscOptionsPush(options) : PETSC_SUCCESS;
  pushed[SolPythonDepth++] = code ? NULL : options;
  return code;
}

PetscErrorCode SolPythonLeave(PetscInt depth)
{
  PetscErrorCode code = PETSC_SUCCESS;

  while (!code && SolPythonDepth > depth) {
    if (pushed[--SolPythonDepth]) code = PetscOptionsPop();
    if (!code) code = PetscPopErrorHandler();
  }
  return code;
}

const char *SolPythonCause(void)
{
  return cause;
}

void SolPythonStop(void)
{
  if (starter == getpid() && !Ended()) (void)PetscFinalize();
}

PetscErrorCode SolPythonCreate(DM dm, SolProjector *projector)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCreate(dm ? PetscObjectComm((PetscObject)dm) : PETSC_COMM_SELF, projector));
  PetscCall(SolProjectorSetOptionsPrefix(*projector, NULL));
  if (dm) PetscCall(SolProjectorSetDM(*projector, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPythonWrap(SolProjector projector, PetscInt n, PetscScalar values[], Vec *vec)
{
  return VecCreateMPIWithArray(PetscObjectComm((PetscObject)projector), 1, n, PETSC_DETERMINE, values, vec);
}

PetscErrorCode SolPythonReadOptions(SolProjector projector, PetscOptions options, const char path[])
{
  return PetscOptionsInsertFile(PetscObjectComm((PetscObject)projector), options, path, PETSC_TRUE);
}
