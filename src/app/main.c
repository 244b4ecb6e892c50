/* The solenoid command: gathers the options, starts PETSc with them, and runs a verb.

     solenoid -input field.csv -bc open -output clean.h5 */
#include <signal.h>

#include "app/startup.h"
#include "app/verbs.h"
#include "base/lone.h"

static const struct {
  const char *name;
  AppVerbFn  *run;
} verbs[] = {{"project", AppProject}, {"check", AppCheck}, {"study", AppStudy}};

typedef struct {
  AppVerbFn *verb;
  AppCommand command;
} Launch;

static PetscErrorCode ReadCommandLine(int argc, char **argv, Launch *launch)
{
  AppCommand *command = &launch->command;
  int         first   = 1;

  PetscFunctionBegin;
  launch->verb = verbs[0].run;
  for (size_t i = 0; argc > 1 && i < PETSC_STATIC_ARRAY_LENGTH(verbs); i++) {
    if (strcmp(argv[1], verbs[i].name) != 0) continue;
    launch->verb = verbs[i].run;
    first        = 2;
  }
  for (int i = first; i < argc; i++)
    PetscCall(AppArgumentsAddWord(&command->typed, strcmp(argv[i], "-h") ? argv[i] : "-help", ""));
  PetscCall(AppArgumentsInherit(&command->typed, &command->inherited));
  PetscCall(AppArgumentsResolve(&command->inherited, &command->typed, NULL, &command->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Answers -version and -help; there is nothing else to do unless it is "-help all". */
static PetscErrorCode Inform(const AppCommand *command, PetscBool *done)
{
  const AppArguments *options = &command->options;
  const AppArgument  *help = AppArgumentsFind(options, "-help"), *version = AppArgumentsFind(options, "-version");
  PetscMPIInt         rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank == 0 && version)
    printf("solenoid %s (PETSc %d.%d.%d, %d-bit indices)\n", APP_VERSION, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR,
           PETSC_VERSION_SUBMINOR, 8 * (int)sizeof(PetscInt));
  if (rank == 0 && help) AppHelpPrint();
  *done = version || (help && (!help->value || command->typed.n == 1)) ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(int argc, char **argv, Launch *launch, PetscBool *done)
{
  PetscFunctionBegin;
  PetscCall(ReadCommandLine(argc, argv, launch));
  PetscCall(Inform(&launch->command, done));
  if (*done) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AppPetscStart(argv[0], &launch->command.options));
  PetscCall(AppArgumentsCheckNames(&launch->command.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Launch    launch = {0};
  PetscBool done   = PETSC_FALSE;
  int       threads, status = APP_DONE;

  (void)SolPrepareIfAlone();
  (void)signal(SIGXFSZ, SIG_IGN); /* past a size limit a write fails, and its temporary file is removed */
  if (MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threads) || AppFailureStart()) return APP_FAULT;
  AppConclude(Start(argc, argv, &launch, &done), &status);
  if (!status && !done) AppConclude(launch.verb(&launch.command, &status), &status);
  if (PetscInitializeCalled && !status) AppConclude(AppPetscStop(PETSC_FALSE), &status);
  else if (PetscInitializeCalled) (void)AppPetscStop(PETSC_TRUE);
  AppFailureStop();
  (void)MPI_Finalize();
  AppArgumentsReset(&launch.command.inherited);
  AppArgumentsReset(&launch.command.typed);
  AppArgumentsReset(&launch.command.options);
  return status;
}
