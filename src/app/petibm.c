/* What a restart of PetIBM takes from where. A solution that keeps its grid is copied. Onto another grid go only
   the input's own time and pressure: history and force from another flow would spoil the first steps. */
#include <fnmatch.h>
#include <strings.h>

#include "app/job.h"
#include "app/options/table.h"

enum { MOST_BYTES = 1 << 30, MOST_POINTS = 500000000 };

/* The mask in a copy shows the bodies of the pass that made it, and PetIBM knows nothing of it. */
PetscErrorCode AppPetibmLoad(const AppSource *source, AppField *field)
{
  PetscFunctionBegin;
  field->template = field->solutions[1] = field->path;
  if (!field->path) field->solutions[0] = source->regrid_to;
  if (!source->read.mask) PetscCall(VecDestroy(&field->data->mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppPetibmMove(const AppSource *source, const SolData *to, AppField *field)
{
  const int petibm = to->location == SOL_LOCATION_INNER_FACES;

  PetscFunctionBegin;
  if (AppGridsMatch(field->data, to)) PetscFunctionReturn(PETSC_SUCCESS);
  if (petibm && field->template) PetscCall(SolPetibmReadPressure(field->template, field->data));
  if (petibm) field->solutions[0] = source->regrid_to;
  field->template = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const AppArguments *options;
  const char         *list; /* of -petibm_points */
  PetscInt            files;
  double              points;
  SolBytes            bytes;
} Count;

/* A number, or a .body file, which starts with one. */
static PetscErrorCode AddPoints(Count *count, const char entry[])
{
  const char *end    = NULL;
  double      points = 0;

  PetscFunctionBegin;
  end = SolTextNumber(entry, '.', &points);
  if (!end || *end) {
    PetscCall(SolBytesRead(entry, MOST_BYTES, &count->bytes));
    PetscCall(SolTextDecode(entry, &count->bytes));
    end = SolTextNumber(count->bytes.data + strspn(count->bytes.data, " \t\n"), '.', &points);
    if (!end || end[strspn(end, " \t")] != '\n') points = 0;
    PetscCall(SolBytesDestroy(&count->bytes));
  }
  count->points += points;
  PetscCheck(
      points >= 1 && points == floor(points) && count->points <= MOST_POINTS, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "%s is neither a number of body points nor a PetIBM body, which starts with one: see -petibm_points", entry);
  count->files++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountPoints(void *context)
{
  Count *count = context;
  char   entry[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  for (const char *rest = count->list; rest && *rest; rest += *rest == ',') {
    (void)snprintf(entry, sizeof(entry), "%.*s", (int)strcspn(rest, ","), rest);
    PetscCall(AddPoints(count, entry));
    rest += strcspn(rest, ",");
  }
  for (size_t i = 0; !count->list && i < count->options->n; i++) {
    const AppArgument *option    = &count->options->item[i];
    const char        *extension = option->value ? strrchr(option->value, '.') : NULL;
    PetscBool          used;

    PetscCall(AppArgumentIsUsed(option, &used));
    if (used && extension && !strcasecmp(extension, ".body") && AppWordsMatch("-body_file -body_*_file", option->name))
      PetscCall(AddPoints(count, option->value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the first rank need see the files. */
static PetscErrorCode CountOnFirstRank(void *context)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  if (rank == 0) PetscCall(CountPoints(context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the options do not tell the body points, a solution's own /force does. */
static PetscErrorCode KeepLength(AppJob *job, PetscInt bodies)
{
  AppField *field = &job->field;

  PetscFunctionBegin;
  if (field->solutions[0]) PetscCall(SolPetibmCountForces(field->data->comm, field->solutions[0], &job->forces));
  if (job->forces) PetscFunctionReturn(PETSC_SUCCESS);
  if (field->solutions[1]) PetscCall(SolPetibmCountForces(field->data->comm, field->solutions[1], &job->forces));
  if (job->forces && !field->template)
    AppWarn(&field->warnings, "/force has the old case's length, which PetIBM refuses if the new case has other body "
                              "points: give its .body files to -body_file or -petibm_points");
  if (bodies && !job->forces)
    AppWarn(&field->warnings, "PetIBM's immersed-boundary solvers also need /force, for each of their body points: "
                              "give -petibm_points N, or the case's .body files");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobPlanRestart(AppJob *job, const AppOutput *output, const AppArguments *options)
{
  SolData *data  = job->field.data;
  Count    count = {.options = options, .list = output->petibm_points};
  PetscInt bodies;

  PetscFunctionBegin;
  if (!output->path || !AppIsRestart(data, output)) {
    PetscCheck(!count.list, data->comm, PETSC_ERR_USER_INPUT,
               "-petibm_points needs an -output in PetIBM's layout: read a solution, or add -regrid_to grid.h5");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (fnmatch("0000000.h5", job->output, 0) == 0 || fnmatch("*/0000000.h5", job->output, 0) == 0)
    AppWarn(&job->field.warnings,
            "PetIBM overwrites step 0 and never reads it: name the output 0000001.h5, and set startStep: 1");
  PetscCall(SolProjectorGetBodies(job->projector, &bodies, NULL));
  if (job->field.template && !bodies && !count.list) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = SolTogether(data->comm, CountOnFirstRank, &count);

  PetscCall(SolBytesDestroy(&count.bytes));
  PetscCall(code);
  if (count.list || count.files == bodies) job->forces = data->dim * (PetscInt)count.points;
  PetscCallMPI(MPI_Bcast(&job->forces, 1, MPIU_INT, 0, data->comm));
  const int known = job->forces > 0;

  if (!known) PetscCall(KeepLength(job, bodies));
  if (job->forces)
    SolProvenanceNote(&data->provenance, "/force is zero, for %" PetscInt_FMT " body points%s", job->forces / data->dim,
                      known ? "" : " as in the solution: -petibm_points gives another number");
  PetscFunctionReturn(PETSC_SUCCESS);
}
