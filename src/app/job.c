/* Projects a field, or only measures it, in place. */
#include "app/job.h"

PetscErrorCode AppJobTakeField(AppJob *job, SolProjector projector)
{
  const double start = MPI_Wtime();
  Vec          mask, level_set;

  PetscFunctionBegin;
  PetscCall(AppProjectorTakeField(projector, &job->field, job->field.data->velocity));
  if (job->field.input) PetscCall(VecDestroy(&job->field.input->velocity));
  PetscCall(SolProjectorGetArrays(projector, &mask, &level_set, NULL, NULL));
  job->masked = (PetscBool)(mask || level_set);
  job->time_read += MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What goes with the velocity. It comes last, since only the projection settles which vectors are outliers. */
static PetscErrorCode CarryAlong(AppJob *job)
{
  SolData       *data  = job->field.data;
  const SolData *input = job->field.input ? job->field.input : data;

  PetscFunctionBegin;
  if (input->carried) PetscCall(SolProjectorCarry(job->projector, input->carried, data->carried));
  if (input->pressure) PetscCall(SolProjectorCarry(job->projector, input->pressure, data->pressure));
  if (!data->gaps && (input->gaps || job->statistic[SOL_STAT_OUTLIERS] > 0))
    PetscCall(SolDataCreatePointVec(data, 1, &data->gaps));
  if (data->gaps) PetscCall(SolProjectorGetGaps(job->projector, data->gaps));
  PetscCall(SolDataDestroy(&job->field.input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobProject(AppJob *job)
{
  Vec velocity = job->field.data->velocity;

  PetscFunctionBegin;
  PetscCall(SolProjectorApply(job->projector, velocity, velocity));
  for (int s = 0; s < APP_STATISTICS; s++)
    PetscCall(SolProjectorGetStatistic(job->projector, (SolStatistic)s, &job->statistic[s]));
  if (job->divergence) PetscCall(SolProjectorGetDivergence(job->projector, job->divergence));
  if (job->potential) PetscCall(SolProjectorGetPotential(job->projector, job->potential));
  if (job->streamfunction) PetscCall(SolProjectorGetStreamfunction(job->projector, job->streamfunction));
  PetscCall(CarryAlong(job));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Among equal peaks the first in natural order counts, whatever the process grid. */
static PetscErrorCode FindPeak(const SolData *data, Vec vec, PetscReal *peak, PetscReal at[3])
{
  const PetscInt     n = SolDataOwned(data, -1);
  const PetscScalar *values;
  PetscInt           entry = 0, index[3];
  PetscReal          high, low;

  PetscFunctionBegin;
  PetscCall(VecMax(vec, NULL, &high));
  PetscCall(VecMin(vec, NULL, &low));
  *peak = fmax(fabs(high), fabs(low));
  PetscCall(VecGetArrayRead(vec, &values));
  while (entry < n && values[entry] != (high >= -low ? high : low)) entry++;
  PetscCall(VecRestoreArrayRead(vec, &values));
  PetscCall(SolDataFirst(data, -1, entry, index));
  for (PetscInt axis = 0; axis < data->dim; axis++)
    at[axis] = SolDataPosition(data, -1, axis, index[0] < 0 ? 0 : index[axis]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobMeasure(AppJob *job)
{
  const SolData *data = job->field.data;
  Vec            source;

  PetscFunctionBegin;
  for (int s = 0; s < APP_STATISTICS; s++) job->statistic[s] = NAN;
  if (!job->divergence) PetscCall(SolDataCreatePointVec(data, 1, &job->divergence));
  PetscCall(SolProjectorGetMask(job->projector, job->divergence));
  PetscCall(VecSum(job->divergence, &job->statistic[SOL_STAT_BODY_POINTS]));

  PetscCall(SolProjectorImpose(job->projector, data->velocity, data->velocity));
  PetscCall(SolProjectorGetStatistic(job->projector, SOL_STAT_OUTLIERS, &job->statistic[SOL_STAT_OUTLIERS]));
  PetscCall(CarryAlong(job));
  PetscCall(SolProjectorDivergence(job->projector, data->velocity, job->divergence));
  PetscCall(SolProjectorGetArrays(job->projector, NULL, NULL, NULL, &source));
  if (source) PetscCall(VecAXPY(job->divergence, -1, source));
  PetscCall(FindPeak(data, job->divergence, &job->statistic[SOL_STAT_DIVERGENCE_BEFORE], job->divergence_at));
  PetscCall(VecNorm(job->divergence, NORM_2, &job->divergence_rms));
  job->divergence_rms /= sqrt((double)SolDataTotal(data, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppJobReset(AppJob *job)
{
  PetscFunctionBegin;
  PetscCall(AppFieldReset(&job->field));
  PetscCall(SolDataDestroy(&job->extended));
  PetscCall(SolDataDestroy(&job->faces));
  PetscCall(SolDataDestroy(&job->centres));
  PetscCall(VecDestroy(&job->divergence));
  PetscCall(VecDestroy(&job->vorticity));
  PetscCall(VecDestroy(&job->potential));
  PetscCall(VecDestroy(&job->streamfunction));
  *job = (AppJob){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
