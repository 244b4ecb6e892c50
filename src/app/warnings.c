/* What a user should know about a result that was reached all the same. */
#include "app/job.h"

static PetscErrorCode WarnKinematic(AppJob *job)
{
  const PetscReal *statistic = job->statistic, error = statistic[SOL_STAT_BODY_ERROR];
  PetscReal        speed = statistic[SOL_STAT_BODY_SPEED];

  PetscFunctionBegin;
  /* A body at rest is judged against the flow around it. */
  if (error > 0 && speed == 0) PetscCall(VecNorm(job->field.data->velocity, NORM_INFINITY, &speed));
  if (error > 0.1 * speed)
    AppWarn(&job->field.warnings,
            "the kinematic method moved a body's velocity by up to %.0f%% of %s speed: -method exact keeps it",
            100 * error / speed, statistic[SOL_STAT_BODY_SPEED] > 0 ? "its" : "the flow's");
  if (statistic[SOL_STAT_EDGE_FLOW] > 0.05)
    AppWarn(&job->field.warnings,
            "the field crosses its edge at up to %.0f%% of its top speed, and the zero margin or wall cuts that flow: "
            "-method exact -bc open lets it through",
            100 * statistic[SOL_STAT_EDGE_FLOW]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every solid has locked points inside it, so they matter only where they hold divergence. */
static PetscErrorCode WarnExact(AppJob *job)
{
  const PetscReal *statistic = job->statistic, unlocked = statistic[SOL_STAT_DIVERGENCE_UNLOCKED];
  const PetscReal  noise         = 1e-9 * statistic[SOL_STAT_DIVERGENCE_BEFORE];
  PetscBool        least_squares = PETSC_FALSE;

  PetscFunctionBegin;
  if (statistic[SOL_STAT_LOCKED_POINTS] > 0 && statistic[SOL_STAT_DIVERGENCE_AFTER] > fmax(2 * unlocked, noise))
    AppWarn(&job->field.warnings,
            "%.0f points are locked: all the values around them are given, so they keep a divergence of up to %.4e; "
            "elsewhere it is %.4e",
            statistic[SOL_STAT_LOCKED_POINTS], statistic[SOL_STAT_DIVERGENCE_AFTER], unlocked);
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-least_squares", &least_squares, NULL));
  if (least_squares && statistic[SOL_STAT_NET_FLUX] != 0 && unlocked > noise)
    AppWarn(&job->field.warnings,
            "the given values force a net flux of %.4e into a closed region, and -least_squares leaves it as a "
            "divergence of %.4e: an open face would let it out",
            statistic[SOL_STAT_NET_FLUX], unlocked);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnHoles(AppJob *job)
{
  const SolBody *bodies;
  PetscInt       n, holes;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetBodies(job->projector, &n, &bodies));
  for (PetscInt i = 0; i < n; i++) {
    PetscCall(SolBodyGetHoles(bodies[i], &holes));
    if (holes)
      AppWarn(&job->field.warnings, "the surface of body %d is not closed: %d %s capped; check the output's mask",
              (int)i + 1, (int)holes, holes == 1 ? "hole was" : "holes were");
  }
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

PetscErrorCode AppJobWarn(AppJob *job, const AppArguments *options)
{
  SolMethod method;

  PetscFunctionBegin;
  PetscCall(SolProjectorGetMethod(job->projector, &method));
  if (job->projects) PetscCall(method == SOL_METHOD_EXACT ? WarnExact(job) : WarnKinematic(job));
  if (!job->field.data->mask && AppArgumentsFind(options, "-mask_velocity"))
    AppWarn(&job->field.warnings, "the field has no mask, so -mask_velocity has no effect: -mask names one");
  PetscCall(WarnHoles(job));
  PetscCall(AppArgumentsNoteInherited(options, &job->field.data->provenance));
  PetscCall(NoteIdleOptions(job, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}
