/* Projects a field, or only measures it, in place. */
#include "app/job.h"

PetscErrorCode AppJobProject(AppJob *job)
{
  Vec velocity = job->field.data->velocity;

  PetscFunctionBegin;
  PetscCall(SolProjectorApply(job->projector, velocity, velocity));
  for (int s = 0; s < APP_STATISTICS; s++)
    PetscCall(SolProjectorGetStatistic(job->projector, (SolStatistic)s, &job->statistic[s]));
  if (job->divergence) PetscCall(SolProjectorGetDivergence(job->projector, job->divergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Slabs of the slowest axis follow one another, so a Vec's order is that of the whole array. */
static PetscErrorCode FindPeak(const SolData *data, Vec values, PetscReal *peak, PetscReal at[3])
{
  PetscInt  highest, lowest;
  PetscReal high, low;

  PetscFunctionBegin;
  PetscCall(VecMax(values, &highest, &high));
  PetscCall(VecMin(values, &lowest, &low));
  *peak = fmax(fabs(high), fabs(low));

  PetscInt index = high >= -low ? highest : lowest;
  for (PetscInt axis = 0; axis < data->dim; index /= data->n[axis++])
    at[axis] = SolDataPosition(data, -1, axis, PetscMax(index, 0) % data->n[axis]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobMeasure(AppJob *job)
{
  const SolData *data = job->field.data;

  PetscFunctionBegin;
  for (int s = 0; s < APP_STATISTICS; s++) job->statistic[s] = NAN;
  if (!job->divergence) PetscCall(SolDataCreatePointVec(data, 1, &job->divergence));
  PetscCall(SolProjectorGetMask(job->projector, job->divergence));
  PetscCall(VecSum(job->divergence, &job->statistic[SOL_STAT_BODY_POINTS]));

  PetscCall(SolProjectorImpose(job->projector, data->velocity, data->velocity));
  PetscCall(SolProjectorDivergence(job->projector, data->velocity, job->divergence));
  PetscCall(FindPeak(data, job->divergence, &job->statistic[SOL_STAT_DIVERGENCE_BEFORE], job->divergence_at));
  PetscCall(VecNorm(job->divergence, NORM_2, &job->divergence_rms));
  job->divergence_rms /= sqrt((double)SolVolume(data->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobReset(AppJob *job)
{
  PetscFunctionBegin;
  PetscCall(SolDataDestroy(&job->field.data));
  PetscCall(SolDataDestroy(&job->extended));
  PetscCall(SolDataDestroy(&job->faces));
  PetscCall(SolDataDestroy(&job->centres));
  PetscCall(VecDestroy(&job->divergence));
  PetscCall(VecDestroy(&job->vorticity));
  *job = (AppJob){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
