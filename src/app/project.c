/* The verbs project and check: each field of a series goes through one projector. */
#include "app/job.h"
#include "app/series.h"
#include "app/verbs.h"

/* A failure of the first set-up may be the options' fault or the field's: the next field tells. */
typedef enum { THE_FIELD, THE_OPTIONS, EITHER } Blame;

typedef struct {
  const AppArguments *options;
  PetscBool           projects;
  AppSource           source;
  AppOutput           output;
  AppSeries           series;
  AppProgress         progress;
  SolAnimation        animation;
  SolCopy             copy;

  SolProjector projector;
  SolData     *grid; /* the projector's, without its vectors */
  AppJob       job;
  Blame        blame; /* for a failure at this point */

  PetscInt    setups, done, failed;
  PetscReal   worst[APP_STATISTICS];
  AppWarnings said, errors; /* each kind is printed once */
  AppFailure  last_failure;
  AppJson     json;
  char       *summary;
  size_t      summary_size;
} Run;

/* The frames of one file go back into one. */
static int IsOneCopy(const Run *run)
{
  return run->output.layout == APP_AS_INPUT && run->series.n_files == 1;
}

static AppSeries Outputs(const Run *run)
{
  AppSeries outputs = run->series;

  if (IsOneCopy(run)) outputs.n = 1;
  return outputs;
}

static PetscErrorCode CheckOutputs(const Run *run, PetscBool in_place)
{
  const AppSeries outputs = Outputs(run);

  return AppSeriesCheckOutputs(&outputs, &run->source, run->output.path, in_place,
                               (const char *const[]){run->output.summary, NULL});
}

static PetscErrorCode Begin(Run *run)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCall(AppSourceFromOptions(&run->source));
  PetscCall(AppOutputFromOptions(run->projects, &run->output));
  PetscCheck(run->projects || !run->source.smooth, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "check only measures a field, and -smooth is part of a projection: leave out one of the two");
  PetscCall(AppCheckOwnFile(&run->source, &run->output));
  PetscCall(AppProgressFromOptions(&run->progress));
  PetscCall(AppSeriesCreate(run->source.input, &run->series));
  PetscCall(CheckOutputs(run, (PetscBool)(run->series.n == 1)));
  if (run->output.path) AppSeriesAnimation(run->output.path, run->animation.path);
  for (int s = 0; s < APP_STATISTICS; s++) run->worst[s] = NAN;

  run->json.file = open_memstream(&run->summary, &run->summary_size);
  PetscCheck(run->json.file, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  AppJsonOpen(&run->json, NULL, '{');
  AppJsonString(&run->json, "version", APP_VERSION);
  AppJsonString(&run->json, "verb", run->projects ? "project" : "check");
  AppJsonNumber(&run->json, "ranks", ranks);
  if (run->series.n > 1) AppJsonOpen(&run->json, "series", '[');
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only its first reading shows that a file has a time axis. */
static PetscErrorCode MeetFrames(Run *run, PetscInt frames)
{
  PetscFunctionBegin;
  if (run->series.n_files > 1) {
    PetscCheck(run->source.one_frame, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "it has %" PetscInt_FMT " frames: pick one with -frame, or give this file alone for all of them",
               frames);
  } else if (run->series.n == 1) {
    if (!run->source.one_frame) {
      run->series.n = frames;
      AppJsonOpen(&run->json, "series", '[');
    }
    run->blame = THE_OPTIONS;
    PetscCall(CheckOutputs(run, (PetscBool)IsOneCopy(run)));
    run->blame = THE_FIELD;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(Run *run, PetscInt i)
{
  AppJob        *job   = &run->job;
  const PetscInt frame = run->series.n_files > 1 || run->source.one_frame ? run->source.read.frame : i;
  const double   start = MPI_Wtime();

  PetscFunctionBegin;
  job->projects                   = run->projects;
  run->blame                      = THE_FIELD;
  run->source.read.partition.like = run->grid;
  PetscCall(AppFieldLoad(&run->source, AppSeriesInput(&run->series, i), frame, &job->field));
  if (job->field.data->provenance.frames > 1) PetscCall(MeetFrames(run, job->field.data->provenance.frames));
  PetscCall(AppFieldPlan(&run->source, &job->field));
  const AppSeries outputs = Outputs(run);

  if (run->output.path) PetscCall(AppSeriesOutput(&outputs, run->output.path, IsOneCopy(run) ? 0 : i, job->output));
  if (run->series.n > 1) job->animation = &run->animation;
  job->time_read = MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProjector(Run *run)
{
  PetscFunctionBegin;
  PetscCall(SolDataDestroy(&run->grid));
  PetscCall(SolProjectorDestroy(&run->projector));
  PetscCall(AppProjectorCreate(run->job.field.data, run->projects, &run->output, &run->projector));
  PetscCall(SolProjectorSetMonitor(run->projector, AppProgressShow, &run->progress));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(Run *run)
{
  PetscBool uses_ksp;

  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(run->projector));
  PetscCall(SolProjectorUsesKSP(run->projector, &uses_ksp));
  PetscCall(AppArgumentsCheckUsed(run->options, uses_ksp));
  run->setups++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Process(Run *run, PetscInt i)
{
  AppJob *job = &run->job;

  PetscFunctionBegin;
  PetscCall(Load(run, i));
  if (!run->setups) run->blame = THE_OPTIONS;
  const PetscBool copies = AppJobCopiesInput(job, &run->output);

  PetscCall(copies ? AppJobPrepareCopy(job, &run->source, &run->output) : AppJobPrepareOutput(job, &run->output));
  if (!run->setups) run->blame = EITHER;
  const int new_grid = !run->grid || !AppGridsMatch(run->grid, job->field.data) ||
                       run->grid->provenance.geometry != job->field.data->provenance.geometry;

  if (new_grid) PetscCall(CreateProjector(run));
  run->blame = THE_FIELD;
  AppProgressBegin(&run->progress);
  PetscCall(AppJobTakeField(job, run->projector));
  if (!run->setups) run->blame = EITHER;
  if (new_grid) PetscCall(SetUp(run));
  job->projector = run->projector;
  PetscCall(SolProjectorGetGeometry(job->projector, NULL, &job->field.data->provenance.sphere_radius));
  if (run->output.streamfunction) PetscCall(SolProjectorCreateCornerVec(job->projector, &job->streamfunction, NULL));
  PetscCall(AppJobPlanRestart(job, &run->output, run->options));
  run->blame = THE_FIELD;
  PetscCall(AppJobChooseBlend(job, run->options));
  AppProgressEnd(&run->progress);
  if (new_grid) PetscCall(AppJobPrintProblem(job));
  PetscCall(run->projects ? AppJobProject(job) : AppJobMeasure(job));
  if (IsOneCopy(run)) run->blame = THE_OPTIONS; /* a failure loses the frames before it too, and so ends the run */
  PetscCall(copies ? AppJobSaveCopy(job, &run->source, &run->copy) : AppJobSave(job, &run->output, run->options));
  PetscCall(AppJobWarn(job, &run->output, run->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordSuccess(Run *run, PetscInt i)
{
  const AppJob *job = &run->job;

  PetscFunctionBegin;
  if (run->series.n == 1) PetscCall(AppJobPrintResult(job));
  else PetscCall(AppJobPrintLine(job, i, run->series.n, &run->said));
  if (run->output.summary) PetscCall(AppJobSummarize(job, &run->json));
  for (int s = 0; s < APP_STATISTICS; s++) run->worst[s] = fmax(run->worst[s], job->statistic[s]);
  run->done++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two errors are of one kind if they differ only in their files and figures. Remembers this one's. */
static int IsNewKind(Run *run, const char message[])
{
  const char *const files[2]                          = {run->job.field.path, run->job.output};
  char              kind[sizeof(run->errors.text[0])] = "";

  for (size_t n = 0; *message && n + 1 < sizeof(kind);) {
    char *rest;

    (void)strtod(message, &rest);
    size_t skipped = (size_t)(rest - message);

    for (int f = 0; f < 2; f++)
      if (files[f] && !strncmp(message, files[f], strlen(files[f]))) skipped = PetscMax(skipped, strlen(files[f]));
    if (skipped) message += skipped;
    else kind[n++] = *message++;
  }
  for (PetscInt e = 0; e < run->errors.n; e++)
    if (!strcmp(kind, run->errors.text[e])) return 0;
  AppWarn(&run->errors, "%s", kind);
  return 1;
}

static void RecordFailure(Run *run, PetscInt i, const AppFailure *failure)
{
  const AppField *field = &run->job.field;
  char            frame[32];

  (void)snprintf(frame, sizeof(frame), "frame %" PetscInt_FMT, field->frame);
  const char *subject = run->series.n_files > 1 ? field->path : frame;

  if (run->series.n == 1 || run->blame == THE_OPTIONS) AppFailurePrint(failure, NULL);
  else if (IsNewKind(run, failure->message)) AppFailurePrint(failure, subject);
  else AppPrintFailedAgain(subject, i, run->series.n);
  AppJsonString(&run->json, "input", field->path);
  AppJsonNumber(&run->json, "frame", (double)field->frame);
  AppJsonString(&run->json, "error", failure->message);
  run->last_failure = *failure;
  run->failed++;
}

/* Keeps the grid of a field that went through the projector, to compare the next one with and to lend it the DMs. */
static PetscErrorCode Retire(Run *run)
{
  SolData *data = run->job.field.data;

  PetscFunctionBegin;
  if (run->job.projector && !run->grid) {
    PetscCall(SolDataDropValues(data));
    run->grid           = data;
    run->job.field.data = NULL;
  }
  PetscCall(AppJobReset(&run->job));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode End(Run *run)
{
  PetscFunctionBegin;
  if (run->series.n > 1) {
    if (run->copy.open && run->failed)
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "warning     the frames that failed stay in the output as they were\n"));
    PetscCall(SolCopyFinish(PETSC_COMM_WORLD, &run->copy));
    PetscCall(SolAnimationWrite(PETSC_COMM_WORLD, &run->animation));
    if (run->animation.n) PetscCall(PetscPrintf(PETSC_COMM_SELF, "animation   %s\n", run->animation.path));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%" PetscInt_FMT " of %" PetscInt_FMT " fields done\n", run->done,
                          run->series.n));
    AppJsonClose(&run->json, ']');
    AppJsonNumber(&run->json, "failed", (double)run->failed);
    AppJsonNumber(&run->json, "setups", (double)run->setups);
    AppSummarizeStatistics(run->worst, &run->json);
  }
  AppJsonClose(&run->json, '}');
  PetscCheck(fflush(run->json.file) == 0, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  if (run->output.summary) PetscCall(AppWriteText(run->output.summary, run->summary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Execute(Run *run, int *status)
{
  PetscFunctionBegin;
  PetscCall(Begin(run));
  for (PetscInt i = 0; i < run->series.n; i++) {
    const AppFailure failure = AppFailureAgree(Process(run, i));
    const int        listed  = run->series.n > 1;

    AppProgressEnd(&run->progress);
    if (run->blame == EITHER && !strcmp(failure.message, run->last_failure.message)) PetscFunctionReturn(PETSC_SUCCESS);
    if (listed) AppJsonOpen(&run->json, NULL, '{');
    AppJsonNumber(&run->json, "status", failure.status);
    if (failure.status) RecordFailure(run, i, &failure);
    else PetscCall(RecordSuccess(run, i));
    if (listed) AppJsonClose(&run->json, '}');
    if (!*status) *status = failure.status;
    if (failure.status && (run->blame == THE_OPTIONS || !listed)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Retire(run));
  }
  PetscCall(End(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunVerb(const AppCommand *command, PetscBool projects, int *status)
{
  Run run = {.options = &command->options, .projects = projects};

  PetscFunctionBegin;
  AppConclude(Execute(&run, status), status);
  if (run.json.file) (void)fclose(run.json.file);
  free(run.summary);
  SolAnimationReset(&run.animation);
  PetscCall(SolCopyReset(&run.copy));
  PetscCall(AppJobReset(&run.job));
  PetscCall(SolProjectorDestroy(&run.projector));
  PetscCall(SolDataDestroy(&run.grid));
  PetscCall(AppSeriesReset(&run.series));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppProject(const AppCommand *command, int *status)
{
  return RunVerb(command, PETSC_TRUE, status);
}

PetscErrorCode AppCheck(const AppCommand *command, int *status)
{
  return RunVerb(command, PETSC_FALSE, status);
}
