/* Makes a field from a plan, in any array format. */
#include "io/array/job.h"
#include "io/field/data.h"

PetscErrorCode SolArrayJobReadPoints(SolArrayJob *job, const SolData *data, const SolEntry *entry, Vec *vec)
{
  SolLoad load = {entry, -1, 1, {{0, NULL, SolDataBlock(data, -1)}}};

  PetscFunctionBegin;
  if (!entry->path[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolDataCreatePointVec(data, 1, vec));
  PetscCall(VecGetArray(*vec, &load.targets[0].values));
  const PetscErrorCode code = SolArrayJobMove(job, &load, NULL, NULL);

  PetscCall(VecRestoreArray(*vec, &load.targets[0].values));
  PetscFunctionReturn(code);
}

/* VTK's vectors have three components, so a 2D field comes with a third that is zero, or NaN at a gap. */
static PetscErrorCode DropPadding(SolData *data)
{
  const PetscInt     n = SolDataOwned(data, -1);
  const PetscScalar *u, *w;
  int                used = 0;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(data->velocity, &u));
  PetscCall(VecGetArrayRead(data->carried, &w));
  for (PetscInt i = 0; i < n && !used; i++) used = w[i] != 0 && isfinite(u[2 * i]);
  PetscCall(VecRestoreArrayRead(data->carried, &w));
  PetscCall(VecRestoreArrayRead(data->velocity, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &used, 1, MPI_INT, MPI_MAX, data->comm));
  if (!used) PetscCall(VecDestroy(&data->carried));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns the flags into 1 where they reject, and the velocity there into NaN. */
static PetscErrorCode Reject(SolData *data, const SolEntry *entry, SolFlagRule rule, Vec flags)
{
  const PetscInt n     = SolDataOwned(data, -1);
  PetscInt64     count = 0;
  PetscScalar   *values;
  char           what[SOL_PATH_LENGTH + 8];

  PetscFunctionBegin;
  PetscCall(VecGetArray(flags, &values));
  for (PetscInt i = 0; i < n; i++) {
    values[i] = SolFlagRejects(rule, values[i]);
    count += values[i] != 0;
  }
  PetscCall(VecRestoreArray(flags, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT64, MPI_SUM, data->comm));
  if (count) PetscCall(SolDataSetAtPoints(data, flags, NAN));
  (void)snprintf(what, sizeof(what), "array %s", entry->path);
  SolNoteRejected(&data->provenance, what, rule, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadValues(SolArrayJob *job, SolData *data)
{
  const SolArrayPlan *plan = &job->plan;

  PetscFunctionBegin;
  if (plan->layout.components > data->dim) PetscCall(SolDataCreatePointVec(data, 1, &data->carried));
  PetscCall(SolArrayJobMoveVelocity(job, data, NULL, NULL));
  if (plan->padded && data->carried) PetscCall(DropPadding(data));
  PetscCall(SolArrayJobReadPoints(job, data, &plan->carried, &data->carried));
  PetscCall(SolArrayJobReadPoints(job, data, &plan->mask, &data->mask));
  PetscCall(SolArrayJobReadProfile(job, data, &plan->weight, &data->weight));
  PetscCall(SolArrayJobReadProfile(job, data, &plan->anelastic, &data->anelastic));
  PetscCall(SolArrayJobReadPoints(job, data, &plan->source, &data->source));
  for (PetscInt i = 0; i < plan->n_flags; i++) {
    Vec            flags = NULL;
    PetscErrorCode code  = SolArrayJobReadPoints(job, data, &plan->flags[i], &flags);

    if (!code) code = Reject(data, &plan->flags[i], plan->rules[i], flags);
    PetscCall(VecDestroy(&flags));
    PetscCall(code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayRead(SolArrayJob *job, SolData **created)
{
  const SolArrayPlan *plan = &job->plan;

  PetscFunctionBegin;
  PetscCall(SolDataCreateUnset(job->comm, plan->layout.dim, plan->location, plan->layout.n, plan->wraps,
                               &job->options->partition, created));
  SolData *data = *created;

  data->provenance = plan->provenance;
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    if (plan->x[axis]) PetscCall(PetscArraycpy(data->x[axis], plan->x[axis], SolDataAxisLength(data, axis)));
    PetscCallMPI(MPI_Bcast(data->x[axis], (int)SolDataAxisLength(data, axis), MPIU_REAL, 0, job->comm));
  }
  if (!job->grid_only) PetscCall(ReadValues(job, data));
  PetscFunctionReturn(PETSC_SUCCESS);
}
