/* Finds and reads options files. A file overrides the files that it names and those named before it, and
   the command line overrides them all. */
#include <fnmatch.h>
#include <sys/stat.h>
#include <unistd.h>

#include "app/arguments.h"

enum { LARGEST_FILE = 1 << 20, DEEPEST = 16, LONGEST_PREFIX = 256 };

/* An option also overrides those that say the same thing in another way. */
static const struct {
  const char *name, *overrides;
} rivals[] = {{"-bc", "-bc_*"},
              {"-bc_x", "-bc_xm*"},
              {"-bc_y", "-bc_ym*"},
              {"-bc_z", "-bc_zm*"},
              {"-margin", "-margin_cells"},
              {"-margin_cells", "-margin"},
              {"-input", "-flow"},
              {"-flow", "-input"},
              {"-spacing", "-domain"},
              {"-domain", "-spacing"},
              {"-domain", "-origin"},
              {"-body_file", "-body_shape"},
              {"-body_shape", "-body_file"}};

static int Exists(const char path[], mode_t type)
{
  struct stat status;

  return stat(path, &status) == 0 && (status.st_mode & S_IFMT) == type;
}

void AppShippedFolder(const char kind[], char folder[PETSC_MAX_PATH_LEN])
{
  /* From bin/ of an installation, and from build/ or build/variant/ of a source tree. */
  static const char *const routes[] = {"../share/solenoid/options", "../options", "../../options"};
  char                     program[PETSC_MAX_PATH_LEN / 2] = "";

  if (readlink("/proc/self/exe", program, sizeof(program) - 1) > 0) {
    *strrchr(program, '/') = 0;
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(routes); i++) {
      (void)snprintf(folder, PETSC_MAX_PATH_LEN, "%s/%s/%s", program, routes[i], kind);
      if (Exists(folder, S_IFDIR)) return;
    }
  }
  folder[0] = 0;
}

PetscErrorCode AppShippedFile(const char kind[], const char name[], char path[PETSC_MAX_PATH_LEN])
{
  char folder[PETSC_MAX_PATH_LEN], real[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(path, name, PETSC_MAX_PATH_LEN));
  if (strchr(name, '/') || Exists(name, S_IFREG)) PetscFunctionReturn(PETSC_SUCCESS);
  AppShippedFolder(kind, folder);
  PetscCall(PetscSNPrintf(path, PETSC_MAX_PATH_LEN, "%s/%s%s", folder, name, strchr(name, '.') ? "" : ".opts"));
  PetscCheck(folder[0] && Exists(path, S_IFREG), PETSC_COMM_WORLD, PETSC_ERR_FILE_OPEN,
             "'%s' is neither a file nor one of the %s in %s", name, kind,
             realpath(folder, real) ? real : "share/solenoid/options, which is not installed");
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *path;
  SolBytes    text;
} Reading;

static PetscErrorCode ReadOnFirstRank(void *context)
{
  Reading    *reading = context;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank == 0) PetscCall(SolBytesRead(reading->path, LARGEST_FILE, &reading->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFile(const char path[], AppArguments *list)
{
  Reading reading = {path, {NULL, 0}};

  PetscFunctionBegin;
  PetscCall(SolTogether(PETSC_COMM_WORLD, ReadOnFirstRank, &reading));
  int size = (int)reading.text.size;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (!reading.text.data) PetscCall(PetscCalloc1(size + 1, &reading.text.data));
  reading.text.size = (size_t)size;
  PetscCallMPI(MPI_Bcast(reading.text.data, size, MPI_BYTE, 0, PETSC_COMM_WORLD));

  const PetscErrorCode code = AppArgumentsParse(list, path, &reading.text);
  PetscCall(SolBytesDestroy(&reading.text));
  PetscFunctionReturn(code);
}

static int NamesFile(const AppArgument *argument)
{
  return !strcmp(argument->name, "-options_file") || !strcmp(argument->name, "-case") ||
         !strcmp(argument->name, "-solver");
}

static int Overrides(const char name[], const char other[])
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(rivals); i++)
    if (!strcmp(name, rivals[i].name) && !fnmatch(rivals[i].overrides, other, 0)) return 1;
  return !strcmp(name, other);
}

/* Adds a source's own options, under PETSc's -prefix_push and -prefix_pop, and drops the older ones they override. */
static PetscErrorCode Overlay(const AppArguments *source, AppArguments *resolved)
{
  char   prefix[LONGEST_PREFIX] = "", name[2 * LONGEST_PREFIX];
  size_t older = resolved->n, depth = 0, lengths[DEEPEST];

  PetscFunctionBegin;
  for (size_t i = 0; i < source->n; i++) {
    const AppArgument *argument = &source->item[i];

    if (!strcmp(argument->name, "-prefix_push") && argument->value && depth < DEEPEST) {
      lengths[depth++] = strlen(prefix);
      PetscCall(PetscStrlcat(prefix, argument->value, sizeof(prefix)));
    } else if (!strcmp(argument->name, "-prefix_pop") && depth > 0) prefix[lengths[--depth]] = 0;
    else if (!NamesFile(argument)) {
      PetscCheck(strncmp(argument->name, "-prefix_p", 9) != 0, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
                 "%s%s is out of place: write -prefix_push PREFIX, some options, then -prefix_pop", argument->place,
                 argument->name);
      (void)snprintf(name, sizeof(name), "-%s%s", prefix, argument->name + 1);
      for (size_t j = older; j-- > 0;) {
        if (!Overrides(name, resolved->item[j].name)) continue;
        AppArgumentsRemove(resolved, j);
        older--;
      }
      PetscCall(AppArgumentsAppend(resolved, name, argument->value, argument->place));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resolve(const AppArguments *source, const char solver[], int depth, AppArguments *resolved);

static PetscErrorCode Include(const char path[], int depth, AppArguments *resolved)
{
  AppArguments contents = {0};

  PetscFunctionBegin;
  PetscCheck(depth < DEEPEST, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%s: options files include each other without end", path);
  PetscErrorCode code = ReadFile(path, &contents);
  if (!code) code = Resolve(&contents, NULL, depth + 1, resolved);
  AppArgumentsReset(&contents);
  PetscFunctionReturn(code);
}

static PetscErrorCode Resolve(const AppArguments *source, const char solver[], int depth, AppArguments *resolved)
{
  char path[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  for (size_t i = 0; i < source->n; i++) {
    const AppArgument *argument = &source->item[i];

    if (!NamesFile(argument)) continue;
    PetscCheck(argument->value, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s needs the name of a file",
               argument->place, argument->name);
    if (!strcmp(argument->name, "-options_file")) PetscCall(PetscStrncpy(path, argument->value, sizeof(path)));
    else PetscCall(AppShippedFile(strcmp(argument->name, "-case") ? "solvers" : "cases", argument->value, path));
    PetscCall(Include(path, depth, resolved));
  }
  if (solver) PetscCall(Include(solver, depth, resolved));
  PetscCall(Overlay(source, resolved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsResolve(const AppArguments *command, const char solver[], AppArguments *resolved)
{
  return Resolve(command, solver, 0, resolved);
}
