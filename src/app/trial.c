/* One solver on one grid, under an options database of its own. It replaces the default database for the while,
   since the solvers that PETSc nests inside a KSP would not inherit a private one. */
#include <fnmatch.h>

#include "app/study.h"

typedef struct {
  const AppField *field;
  AppSolver      *solver;
  AppStudyLog    *log;
  AppRow         *row;
  PetscOptions    database;
  AppArguments    own, shared; /* the options that the projector should read: from the solver's file, and the rest */
  SolProjector    projector;
  Vec             result;
  double          start;
  PetscBool       late, fatal;
} Trial;

/* Resident memory in MB, over all ranks, once the allocator has returned what it holds in reserve. */
static PetscErrorCode Memory(PetscReal *megabytes)
{
  PetscLogDouble bytes;

  PetscFunctionBegin;
  SolReturnFreedMemory();
  PetscCall(PetscMemoryGetCurrentUsage(&bytes));
  *megabytes = bytes / 1e6;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, megabytes, 1, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first rank's clock decides for all. */
static PetscErrorCode CheckClock(Trial *trial)
{
  int late = MPI_Wtime() - trial->start > trial->log->time_limit;

  PetscFunctionBegin;
  if (isinf(trial->log->time_limit)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&late, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  trial->late = (PetscBool)late;
  PetscCheck(!late, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "not done in %.6g s", trial->log->time_limit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(SolProjector projector, PetscInt solve, PetscInt iteration, PetscReal residual,
                              void *context)
{
  Trial *trial = context;

  PetscFunctionBegin;
  AppStudyLogResidual(trial->log, trial->row, solve, iteration, residual);
  PetscCall(AppProgressShow(projector, solve, iteration, residual, &trial->log->progress));
  PetscCall(CheckClock(trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A preconditioner's option that is meant for all solvers may suit only some, so it is not checked. */
static PetscErrorCode FillDatabase(Trial *trial)
{
  const AppSolver *solver = trial->solver;

  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(&trial->database));
  for (const AppArgument *option = solver->options.item; option < solver->options.item + solver->options.n; option++) {
    const int own = solver->path[0] && !strncmp(option->place, solver->path, strlen(solver->path));
    PetscBool used;

    PetscCall(PetscOptionsSetValue(trial->database, option->name, option->value));
    PetscCall(AppArgumentIsUsed(option, &used));
    if (own) PetscCall(AppArgumentsAppend(&trial->own, option->name, option->value, option->place));
    else if (!used && (!AppIsSolverOption(option->name) || !fnmatch("-ksp_*", option->name, 0)))
      PetscCall(AppArgumentsAppend(&trial->shared, option->name, option->value, option->place));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(Trial *trial)
{
  SolMethod method;
  PetscBool uses_ksp;

  PetscFunctionBegin;
  trial->fatal = PETSC_TRUE;
  PetscCall(AppProjectorCreate(trial->field->data, PETSC_TRUE, &(AppOutput){0}, &trial->projector));
  PetscCall(SolProjectorSetAdvise(trial->projector, PETSC_FALSE));
  PetscCall(AppProjectorTakeField(trial->projector, trial->field, trial->result));
  PetscCall(SolProjectorSetMonitor(trial->projector, Monitor, trial));
  trial->fatal = PETSC_FALSE;
  trial->start = MPI_Wtime();
  PetscCall(SolProjectorSetUp(trial->projector));
  PetscCall(SolProjectorGetMethod(trial->projector, &method));
  trial->row->method = SolMethods[method];

  PetscCall(SolProjectorUsesKSP(trial->projector, &uses_ksp));
  PetscCall(AppArgumentsCheckUsed(&trial->own, uses_ksp));
  trial->fatal = PETSC_TRUE;
  PetscCall(AppArgumentsCheckUsed(&trial->shared, uses_ksp));
  trial->fatal = PETSC_FALSE;
  PetscCall(CheckClock(trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Trial *trial)
{
  AppRow   *row = trial->row;
  PetscReal before, after;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(trial->field->data->velocity, &trial->result));
  PetscCall(VecCopy(trial->field->data->velocity, trial->result));
  PetscCall(Memory(&before));
  PetscCall(SetUp(trial));
  AppProgressBegin(&trial->log->progress);
  PetscCall(SolProjectorApply(trial->projector, trial->result, trial->result));
  PetscCall(Memory(&after));
  row->memory = fmax(after - before, 0);
  PetscCall(SolProjectorGetStatistic(trial->projector, SOL_STAT_UNKNOWNS, &row->unknowns));
  PetscCall(SolProjectorGetStatistic(trial->projector, SOL_STAT_TIME_SETUP, &row->time_setup));
  PetscCall(SolProjectorGetStatistic(trial->projector, SOL_STAT_TIME_APPLY, &row->time_solve));
  PetscCall(SolProjectorGetStatistic(trial->projector, SOL_STAT_ITERATIONS, &row->iterations));
  PetscCall(SolProjectorGetStatistic(trial->projector, SOL_STAT_RESIDUAL, &row->residual));
  PetscCall(SolProjectorGetStatistic(trial->projector, SOL_STAT_DIVERGENCE_AFTER, &row->divergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Judge(Trial *trial)
{
  AppRow   *row = trial->row;
  PetscBool uses_ksp;

  PetscFunctionBegin;
  if (trial->late) row->status = "time_limit";
  else if (row->failure.status) row->status = row->failure.status == APP_NO_SOLUTION ? "not_converged" : "failed";
  else {
    row->status = "ok";
    PetscCall(SolProjectorUsesKSP(trial->projector, &uses_ksp));
    if (!uses_ksp)
      PetscCall(PetscStrncpy(row->failure.message, "this run needs no linear solver", sizeof(row->failure.message)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppTrial(const AppField *field, AppSolver *solver, AppStudyLog *log, AppRow *row)
{
  Trial trial = {.field = field, .solver = solver, .log = log, .row = row};

  PetscFunctionBegin;
  PetscCall(FillDatabase(&trial));
  PetscCall(PetscOptionsPush(trial.database));
  row->failure = AppFailureAgree(Solve(&trial));
  AppProgressEnd(&log->progress);
  PetscCall(Judge(&trial));
  PetscCall(SolProjectorDestroy(&trial.projector));
  PetscCall(VecDestroy(&trial.result));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&trial.database));
  AppArgumentsReset(&trial.own);
  AppArgumentsReset(&trial.shared);
  PetscCheck(!trial.fatal, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s", row->failure.message);
  if (trial.late) solver->too_slow_at = SolDataTotal(field->data, -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}
