/* The verb study: every solver on every grid, with a row for each.

     solenoid study -case square_dirichlet -solvers multigrid,fft,sor -sizes 64,128,256 -time_limit 10 */
#include <glob.h>

#include "app/series.h"
#include "app/study.h"

enum { MOST_SIZES = 64 };

typedef struct {
  const AppCommand *command;
  AppSource         source;
  AppSeries         series;
  AppStudyLog       log;
  PetscInt          n_solvers, n_sizes;
  AppSolver        *solvers;
  AppShape          sizes[MOST_SIZES]; /* with dim 0, n[0] is the size of the longest axis */
  AppField          field;
  int               solved, status; /* whether any row is ok, and the exit status of the last that is not */
} Study;

static PetscErrorCode AddSolver(Study *study, const char name[])
{
  AppSolver  *solver = &study->solvers[study->n_solvers++];
  const char *base   = strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
  const char *end    = strrchr(base, '.') ? strrchr(base, '.') : base + strlen(base);

  PetscFunctionBegin;
  (void)snprintf(solver->name, sizeof(solver->name), "%.*s", (int)(end - base), base);
  for (const AppSolver *other = study->solvers; other < solver; other++)
    if (!strcmp(other->name, solver->name)) PetscCall(PetscStrncpy(solver->name, name, sizeof(solver->name)));
  if (strcmp(name, "default") != 0) PetscCall(AppShippedFile("solvers", name, solver->path));
  PetscCall(AppArgumentsResolve(&study->command->inherited, &study->command->typed,
                                solver->path[0] ? solver->path : NULL, &solver->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddShippedSolvers(Study *study)
{
  char   pattern[PETSC_MAX_PATH_LEN];
  glob_t found;

  PetscFunctionBegin;
  AppShippedFolder("solvers", pattern);
  PetscCall(PetscStrlcat(pattern, "/*.opts", sizeof(pattern)));
  PetscCheck(glob(pattern, 0, NULL, &found) == 0, PETSC_COMM_WORLD, PETSC_ERR_FILE_OPEN,
             "the shipped solver files are not installed: give -solvers FILE,FILE");
  PetscErrorCode code = PetscCalloc1(found.gl_pathc, &study->solvers);
  for (size_t i = 0; i < found.gl_pathc && !code; i++) code = AddSolver(study, found.gl_pathv[i]);
  globfree(&found);
  PetscFunctionReturn(code);
}

static PetscErrorCode AddSolvers(Study *study, const char list[])
{
  char name[PETSC_MAX_PATH_LEN];
  int  most = 1;

  PetscFunctionBegin;
  for (const char *c = list; *c; c++) most += *c == ',';
  PetscCall(PetscCalloc1(most, &study->solvers));
  for (; study->n_solvers < most; list += strcspn(list, ",") + 1) {
    (void)snprintf(name, sizeof(name), "%.*s", (int)strcspn(list, ","), list);
    PetscCall(AddSolver(study, name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 64,128x32,64x64x16 */
static PetscErrorCode ReadSizes(Study *study, const char list[])
{
  char *end;

  PetscFunctionBegin;
  for (const char *at = list;; at = end + 1) {
    const long long n    = strtoll(at, &end, 10);
    AppShape       *size = &study->sizes[study->n_sizes];

    PetscCheck(n >= SOL_MIN_POINTS && n <= INT_MAX && strchr(size->dim < 2 ? ",x" : ",", *end) &&
                   (*end != ',' || study->n_sizes + 1 < MOST_SIZES),
               PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "-sizes takes up to %d grids such as 64,128 or 128x32,256x64, from %d points per axis, not '%s'",
               MOST_SIZES, SOL_MIN_POINTS, list);
    size->n[size->dim++] = n;
    if (*end == 'x') continue;
    if (size->dim == 1) size->dim = 0;
    study->n_sizes++;
    if (!*end) PetscFunctionReturn(PETSC_SUCCESS);
  }
}

static PetscErrorCode ReadOptions(Study *study)
{
  AppStudySettings settings;

  PetscFunctionBegin;
  PetscCall(AppSourceFromOptions(&study->source));
  PetscCall(AppProgressFromOptions(&study->log.progress));
  PetscCall(AppStudyFromOptions(&settings));
  study->log.rows.path      = settings.table;
  study->log.histories.path = settings.histories;
  study->log.time_limit     = settings.time_limit;
  PetscCall(settings.solvers ? AddSolvers(study, settings.solvers) : AddShippedSolvers(study));
  if (settings.sizes) PetscCall(ReadSizes(study, settings.sizes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One number sizes the longest axis, and the others keep their proportion to it. */
static AppShape Scale(AppShape size, const PetscInt64 n[3], SolLocation location)
{
  const PetscInt64 longest = PetscMax(n[0], PetscMax(n[1], n[2])), target = size.n[0];

  size.location = location;
  for (PetscInt axis = 0; axis < 3 && !size.dim; axis++)
    size.n[axis] = PetscMax(SOL_MIN_POINTS, llround((double)n[axis] * (double)target / (double)longest));
  return size;
}

/* A built-in flow is made on the grid of the size, and a file is interpolated to it. */
static PetscErrorCode MakeField(Study *study, const AppShape *size)
{
  AppSource source = study->source;
  AppShape *shape  = &source.flow.shape;
  const int direct = !source.input && !source.regrid_to && !source.regrid.n[0];

  PetscFunctionBegin;
  if (size && direct) {
    const PetscInt dim = size->dim ? size->dim : shape->dim;

    *shape     = Scale(*size, shape->n[0] ? shape->n : (PetscInt64[]){1, 1, 1}, shape->location);
    shape->dim = dim;
  }
  PetscCall(AppFieldReset(&study->field));
  PetscCall(AppFieldLoad(&source, AppSeriesInput(&study->series, 0), source.read.frame, &study->field));
  if (size && !direct) {
    const SolData   *data = study->field.data;
    const PetscInt64 n[3] = {SolDataSize(data, 0), SolDataSize(data, 1), SolDataSize(data, 2)};

    PetscCheck(!source.regrid_to && !source.regrid.n[0], PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "give -sizes, or -regrid_to or -regrid_size, but not both");
    source.regrid = Scale(*size, n, source.regrid.location);
  }
  PetscCall(AppFieldPlan(&source, &study->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunSolver(Study *study, AppSolver *solver)
{
  SolData *data = study->field.data;
  AppRow   row  = {solver->name, "skipped", "", "", NAN, NAN, NAN, NAN, NAN, NAN, NAN, {0}};

  PetscFunctionBegin;
  AppGridName(data, "x", row.grid);
  if (solver->too_slow_at && solver->too_slow_at <= SolDataSize(data, 0) * SolDataSize(data, 1) * SolDataSize(data, 2))
    PetscCall(PetscStrncpy(row.failure.message, "out of time on a smaller grid", sizeof(row.failure.message)));
  else PetscCall(AppTrial(&study->field, solver, &study->log, &row));
  if (row.failure.status) study->status = row.failure.status;
  study->solved |= isfinite(row.time_solve);
  PetscCall(AppStudyLogRow(&study->log, &row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintInherited(const AppArguments *options)
{
  SolProvenance said = {0};

  PetscFunctionBegin;
  PetscCall(AppArgumentsNoteInherited(options, &said));
  for (int i = 0; i < said.n_notes; i++) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "note: %s\n", said.notes[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The trials read and check the options in databases of their own, which -options_left does not see. */
static PetscErrorCode MarkUsed(const AppArguments *options)
{
  PetscBool given;

  PetscFunctionBegin;
  for (size_t i = 0; i < options->n; i++) PetscCall(PetscOptionsHasName(NULL, NULL, options->item[i].name, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Execute(Study *study)
{
  const AppStudyLog *log = &study->log;

  PetscFunctionBegin;
  PetscCall(ReadOptions(study));
  PetscCall(AppSeriesCreate(study->source.input, &study->series));
  PetscCheck(study->series.n == 1, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "a study takes one input, not %" PetscInt_FMT, study->series.n);
  PetscCall(AppSeriesCheckOutputs(&study->series, &study->source, NULL, PETSC_FALSE,
                                  (const char *const[]){log->rows.path, log->histories.path, NULL}));
  PetscCall(PrintInherited(&study->command->options));
  PetscCall(AppStudyLogOpen(&study->log));
  for (PetscInt i = 0; i < PetscMax(study->n_sizes, 1); i++) {
    PetscCall(MakeField(study, study->n_sizes ? &study->sizes[i] : NULL));
    for (PetscInt s = 0; s < study->n_solvers; s++) PetscCall(RunSolver(study, &study->solvers[s]));
  }
  PetscCall(MarkUsed(&study->command->options));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "The table is in %s\n", log->rows.path));
  PetscCheck(study->solved, PETSC_COMM_WORLD,
             study->status == APP_NO_SOLUTION ? PETSC_ERR_NOT_CONVERGED : PETSC_ERR_USER_INPUT,
             "no solver succeeded: the table gives the reasons");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppStudy(const AppCommand *command, int *status)
{
  Study study = {.command = command};

  PetscFunctionBegin;
  AppConclude(Execute(&study), status);
  AppStudyLogClose(&study.log);
  for (PetscInt s = 0; s < study.n_solvers; s++) AppArgumentsReset(&study.solvers[s].options);
  PetscCall(PetscFree(study.solvers));
  PetscCall(AppFieldReset(&study.field));
  PetscCall(AppSeriesReset(&study.series));
  PetscFunctionReturn(PETSC_SUCCESS);
}
