/* The solenoid command: gathers the options, starts PETSc with them, and runs a verb.

     solenoid -input field.csv -bc open -output clean.h5 */
#include <signal.h>

#include "app/verbs.h"

static const struct {
  const char *name;
  AppVerbFn  *run;
} verbs[] = {{"project", AppProject}, {"check", AppCheck}, {"study", AppStudy}};

typedef struct {
  AppVerbFn *verb;
  AppCommand command;
  char     **words; /* PETSc's command line, which it keeps until the end */
} Launch;

/* A process that no launcher started is alone: Open MPI need not start a daemon or search for networks,
   nor hwloc for devices. Whatever the user has set stays. */
static void ShortenStartUp(void)
{
  static const char *const launchers[]   = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"};
  static const char *const defaults[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                            {"OMPI_MCA_pml", "ob1"},
                                            {"OMPI_MCA_btl", "self"},
                                            {"HWLOC_PLUGINS_PATH", "/dev/null"},
                                            {"HWLOC_COMPONENTS", "-x86"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(launchers); i++)
    if (getenv(launchers[i])) return;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(defaults); i++) (void)setenv(defaults[i][0], defaults[i][1], 0);
}

static PetscErrorCode ReadCommandLine(int argc, char **argv, Launch *launch)
{
  int first = 1;

  PetscFunctionBegin;
  launch->verb = verbs[0].run;
  for (size_t i = 0; argc > 1 && i < PETSC_STATIC_ARRAY_LENGTH(verbs); i++) {
    if (strcmp(argv[1], verbs[i].name) != 0) continue;
    launch->verb = verbs[i].run;
    first        = 2;
  }
  for (int i = first; i < argc; i++)
    PetscCall(AppArgumentsAddWord(&launch->command.typed, strcmp(argv[i], "-h") ? argv[i] : "-help", ""));
  PetscCall(AppArgumentsResolve(&launch->command.typed, NULL, &launch->command.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Answers -version and -help; there is nothing else to do unless it is "-help all". */
static PetscErrorCode Inform(const AppArguments *options, PetscBool *done)
{
  const AppArgument *help = AppArgumentsFind(options, "-help"), *version = AppArgumentsFind(options, "-version");
  PetscMPIInt        rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank == 0 && version)
    printf("solenoid %s (PETSc %d.%d.%d, %d-bit indices)\n", APP_VERSION, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR,
           PETSC_VERSION_SUBMINOR, 8 * (int)sizeof(PetscInt));
  if (rank == 0 && help) printf("%s", AppHelp);
  *done = version || (help && (!help->value || options->n == 1)) ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartPetsc(char *program, Launch *launch)
{
  const AppArguments *options = &launch->command.options;
  int                 n       = 0;

  PetscFunctionBegin;
  launch->words = calloc(2 * options->n + 2, sizeof(*launch->words));
  PetscCheck(launch->words, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  launch->words[n++] = program;
  for (size_t i = 0; i < options->n; i++) {
    const AppArgument *option = &options->item[i];

    launch->words[n++] = option->name;
    if (option->value && strcmp(option->name, "-help") != 0) launch->words[n++] = option->value;
  }
  PetscCall(PetscInitialize(&n, &launch->words, NULL, NULL));
  PetscCall(PetscPopSignalHandler()); /* an interrupt or a closed pipe needs no trace */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(int argc, char **argv, Launch *launch, PetscBool *done)
{
  PetscFunctionBegin;
  PetscCall(ReadCommandLine(argc, argv, launch));
  PetscCall(Inform(&launch->command.options, done));
  if (*done) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StartPetsc(argv[0], launch));
  PetscCall(AppArgumentsCheckNames(&launch->command.options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Launch    launch = {0};
  PetscBool done   = PETSC_FALSE;
  int       threads, status = APP_DONE;

  ShortenStartUp();
  (void)signal(SIGXFSZ, SIG_IGN); /* past a size limit a write fails, and its temporary file is removed */
  if (MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threads) || AppFailureStart()) return APP_FAULT;
  AppConclude(Start(argc, argv, &launch, &done), &status);
  if (!status && !done) AppConclude(launch.verb(&launch.command, &status), &status);
  if (PetscInitializeCalled && !status) AppConclude(PetscFinalize(), &status);
  else if (PetscInitializeCalled) (void)PetscFinalize();
  AppFailureStop();
  (void)MPI_Finalize();
  AppArgumentsReset(&launch.command.typed);
  AppArgumentsReset(&launch.command.options);
  free(launch.words);
  return status;
}
