/* What a user should know about a result that was reached all the same. */
#include "app/job.h"

/* A change of over a tenth of the top speed is more than noise in the given values. */
static PetscErrorCode TellBalance(AppJob *job)
{
  const PetscReal values = job->statistic[SOL_STAT_BALANCED_VALUES], change = job->statistic[SOL_STAT_BALANCE_CHANGE];
  char            text[SOL_NOTE_LENGTH];
  PetscReal       speed;

  PetscFunctionBegin;
  if (!(values > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecNorm(job->field.data->velocity, NORM_INFINITY, &speed));
  (void)snprintf(text, sizeof(text),
                 "the given values admit no solenoidal field, so the balance changed %.0f of them, by up to %.4g",
                 values, change);
  if (change > 0.1 * speed) AppWarn(&job->field.warnings, "%s, beside a top speed of %.4g", text, speed);
  else SolProvenanceNote(&job->field.data->provenance, "%s", text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnIdleFriction(AppJob *job, const AppArguments *options)
{
  SolSurfaceType surface;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetSurface(job->projector, &surface));
  if (surface != SOL_SURFACE_VISCOUS &&
      (AppArgumentsFind(options, "-viscosity") || AppArgumentsFind(options, "-time_step")))
    AppWarn(&job->field.warnings, "-viscosity and -time_step have no effect without -surface viscous");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteIdleOptions(AppJob *job, const AppArguments *options)
{
  char      names[SOL_NOTE_LENGTH / 2];
  PetscBool uses_ksp;

  PetscFunctionBegin;
  PetscCall(SolProjectorUsesKSP(job->projector, &uses_ksp));
  PetscCall(AppArgumentsListUnused(options, names, sizeof(names)));
  if (names[0])
    SolProvenanceNote(&job->field.data->provenance, "without effect on this run%s: %s",
                      uses_ksp ? "" : ", which needs no linear solver", names);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobWarn(AppJob *job, const AppOutput *output, const AppArguments *options)
{
  PetscFunctionBegin;
  if (job->projects) PetscCall(AppJobAdvise(job, output, options));
  PetscCall(TellBalance(job));
  if (job->statistic[SOL_STAT_FALLBACK] > 0)
    SolProvenanceNote(
        &job->field.data->provenance,
        "the default solver stalled, and algebraic multigrid took over: -pc_type classicalamg starts with that");
  if (!job->masked && AppArgumentsFind(options, "-mask_velocity"))
    AppWarn(&job->field.warnings, "the field has no mask, so -mask_velocity has no effect: -mask names one");
  if (output->path && !output->layout && job->field.data->provenance.reordered && !job->field.regridded)
    SolProvenanceNote(&job->field.data->provenance,
                      "the output's order (x fastest, coordinates rising, components last) "
                      "differs from the input's: -output_layout input keeps that");
  PetscCall(AppJobAdviseGeometry(job, options));
  PetscCall(WarnIdleFriction(job, options));
  PetscCall(AppArgumentsNoteInherited(options, &job->field.data->provenance));
  PetscCall(NoteIdleOptions(job, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}
