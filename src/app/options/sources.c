/* Finds and reads options files. A file overrides the files that it names and those named before it, and
   the command line overrides them all. */
#include <sys/stat.h>
#include <unistd.h>

#include "app/options/table.h"

enum { LARGEST_FILE = 1 << 20, DEEPEST = 16, LONGEST_PREFIX = 256 };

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
  const char *name;
  PetscBool   variable;
  SolBytes   *text;
} Reading;

static PetscErrorCode ReadOnFirstRank(void *context)
{
  const Reading *reading = context;
  PetscMPIInt    rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (reading->variable) {
    PetscCall(PetscStrallocpy(getenv(reading->name), &reading->text->data));
    PetscCall(PetscStrlen(reading->text->data, &reading->text->size));
  } else PetscCall(SolBytesRead(reading->name, LARGEST_FILE, reading->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppSourceText(const char name[], PetscBool variable, SolBytes *text)
{
  PetscFunctionBegin;
  *text = (SolBytes){NULL, 0};
  PetscCall(SolTogether(PETSC_COMM_WORLD, ReadOnFirstRank, &(Reading){name, variable, text}));
  int size = (int)text->size;
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (!text->data) PetscCall(PetscCalloc1(size + 1, &text->data));
  text->size = (size_t)size;
  PetscCallMPI(MPI_Bcast(text->data, size, MPI_BYTE, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in PETSc, ":yaml" after a name says that the file is YAML. */
static PetscErrorCode ReadFile(const char name[], PetscBool yaml, AppArguments *list)
{
  const PetscBool marked = AppWordsMatch("*:yaml", name);
  char            path[PETSC_MAX_PATH_LEN];
  SolBytes        text;

  PetscFunctionBegin;
  (void)snprintf(path, sizeof(path), "%.*s", (int)(strlen(name) - (marked ? strlen(":yaml") : 0)), name);
  PetscCall(AppSourceText(path, PETSC_FALSE, &text));
  PetscErrorCode code = SolTextDecode(path, &text);
  if (!code && (yaml || marked || AppIsYaml(path, text.data))) code = AppArgumentsParseYaml(list, path, text.data);
  else if (!code) code = AppArgumentsParse(list, path, &text);
  PetscCall(SolBytesDestroy(&text));
  PetscFunctionReturn(code);
}

static int NamesFile(const AppArgument *argument)
{
  const AppOption *option = AppOptionFind(argument->name);

  return option && option->kind == APP_INCLUDE;
}

/* Drops the older options that `name` overrides, and returns how many are left. */
static size_t DropOverridden(const char name[], size_t older, AppArguments *resolved)
{
  const AppOption *option = AppOptionFind(name);

  for (size_t j = older; j-- > 0;) {
    const char *other = resolved->item[j].name;

    if (strcmp(name, other) != 0 && !(option && AppWordsMatch(option->overrides, other))) continue;
    AppArgumentsRemove(resolved, j);
    older--;
  }
  return older;
}

/* One size in place of several serves as many axes as those did. */
static const char *KeepAxes(const char name[], const char value[], const AppArguments *resolved,
                            char sizes[LONGEST_PREFIX])
{
  const AppArgument *older = strcmp(name, "-grid_size") == 0 ? AppArgumentsFind(resolved, name) : NULL;
  const char        *comma = older && older->value ? strchr(older->value, ',') : NULL;

  if (!comma || !value || strchr(value, ',') || !strchr(comma + 1, ',')) return value;
  (void)snprintf(sizes, LONGEST_PREFIX, "%.80s,%.80s,%.80s", value, value, value);
  return sizes;
}

/* Adds a source's own options, under PETSc's -prefix_push and -prefix_pop, and drops the older ones they override. */
static PetscErrorCode Overlay(const AppArguments *source, AppArguments *resolved)
{
  char   prefix[LONGEST_PREFIX] = "", name[2 * LONGEST_PREFIX], sizes[LONGEST_PREFIX];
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
      const char *value = KeepAxes(name, argument->value, resolved, sizes);

      older = DropOverridden(name, older, resolved);
      PetscCall(AppArgumentsAppend(resolved, name, value, argument->place));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resolve(const AppArguments *source, const char solver[], int depth, AppArguments *resolved);

/* The geometry of a shipped case lies beside it. */
static PetscErrorCode FindShippedGeometry(const char kind[], AppArguments *contents)
{
  char folder[PETSC_MAX_PATH_LEN], path[2 * PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  AppShippedFolder(kind, folder);
  for (size_t i = contents->n; i-- > 0;) {
    const AppArgument *argument = &contents->item[i];

    if (!AppWordsMatch("-terrain -body_file", argument->name) || !argument->value) continue;
    (void)snprintf(path, sizeof(path), "%s/%s", folder, argument->value);
    PetscCall(AppArgumentsAppend(contents, argument->name, path, argument->place));
    AppArgumentsRemove(contents, i);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadIncluded(const AppArgument *argument, AppArguments *contents)
{
  const char *shipped = AppOptionFind(argument->name)->shipped;
  char        path[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCheck(argument->value, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s%s needs the name of a file", argument->place,
             argument->name);
  if (shipped) PetscCall(AppShippedFile(shipped, argument->value, path));
  if (strstr(argument->name, "_string")) {
    char *text;

    PetscCall(PetscStrallocpy(argument->value, &text));
    const PetscErrorCode code = AppArgumentsParseYaml(contents, argument->name, text);
    PetscCall(PetscFree(text));
    PetscCall(code);
  } else PetscCall(ReadFile(shipped ? path : argument->value, AppWordsMatch("*_yaml", argument->name), contents));
  if (shipped && strcmp(path, argument->value) != 0) PetscCall(FindShippedGeometry(shipped, contents));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Include(const AppArgument *argument, int depth, AppArguments *resolved)
{
  AppArguments contents = {0};

  PetscFunctionBegin;
  PetscCheck(depth < DEEPEST, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%soptions files include each other without end",
             argument->place);
  PetscErrorCode code = ReadIncluded(argument, &contents);
  if (!code) code = Resolve(&contents, NULL, depth + 1, resolved);
  AppArgumentsReset(&contents);
  PetscFunctionReturn(code);
}

static PetscErrorCode Resolve(const AppArguments *source, const char solver[], int depth, AppArguments *resolved)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < source->n; i++)
    if (NamesFile(&source->item[i])) PetscCall(Include(&source->item[i], depth, resolved));
  if (solver) PetscCall(Include(&(AppArgument){"-options_file", (char *)solver, ""}, depth, resolved));
  PetscCall(Overlay(source, resolved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppArgumentsOverlay(const AppArguments *source, AppArguments *resolved)
{
  return Resolve(source, NULL, 0, resolved);
}

PetscErrorCode AppArgumentsResolve(const AppArguments *inherited, const AppArguments *typed, const char solver[],
                                   AppArguments *resolved)
{
  PetscFunctionBegin;
  PetscCall(Overlay(inherited, resolved));
  PetscCall(Resolve(typed, solver, 0, resolved));
  PetscFunctionReturn(PETSC_SUCCESS);
}
