/* A weight or a density that changes along one axis alone: finds that axis, and repeats the values over the grid. */
#include "io/array/job.h"

/* The index of the velocity that has this dimension, by its name or its letter; or -1. */
static int IndexByDimension(const SolPlanner *planner, const SolEntry *entry, int index)
{
  const SolEntry    *velocity = planner->plan->velocity;
  const SolDimension own      = SolPlannerDimension(planner, entry, index);
  const char         letter   = SolPlannerLabels(planner, entry).order[index];

  for (int i = 0; i < velocity->array.rank; i++) {
    const SolDimension other = SolPlannerDimension(planner, velocity, i);

    if (own.name[0] && strcmp(own.name, other.name) == 0) return i;
    if (other.scale && other.scale->part == entry->part && strcmp(other.scale->path, entry->path) == 0) return i;
  }
  if (letter && SolFileArrayIndex(&planner->labelled, letter) >= 0)
    return SolFileArrayIndex(&planner->labelled, letter);
  return letter ? SolFileArrayIndex(&planner->plan->layout.array, letter) : -1;
}

static int IsPlace(char letter)
{
  return letter >= 'x' || letter == 'l';
}

/* The one axis of this length; -1 if there is none, and -2 if there are several. */
static int IndexByLength(const SolFileArray *field, PetscInt64 length)
{
  int found = -1;

  for (int i = 0; i < field->rank; i++)
    if (IsPlace(field->order[i]) && field->shape[i] == length) found = found == -1 ? i : -2;
  return found;
}

PetscErrorCode SolPlannerProfile(const SolPlanner *planner, const char option[], SolEntry *entry, PetscBool *is)
{
  const SolFileArray *field = &planner->plan->layout.array;
  const SolFileArray  named = SolPlannerLabels(planner, entry);
  SolFileArray       *array = &entry->array;
  int                 along = -1, indices = 0, time = SolFileArrayIndex(&named, 't');
  char                shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (time >= 0 && (array->rank == 1 || array->shape[time] != planner->plan->layout.times)) time = -1;
  for (int i = 0; i < array->rank; i++)
    if (array->shape[i] != 1 && i != time) along = i, indices++;
  *is = (PetscBool)(indices == 1);
  if (!*is) PetscFunctionReturn(PETSC_SUCCESS);
  int index = IndexByDimension(planner, entry, along);

  if (index < 0 && named.order[along] != 't') index = IndexByLength(field, array->shape[along]);
  SolFileCheck(
      index != -2,
      "%s: the profile %s for %s fits more than one axis: give it the dimension of one, or a value for every point",
      planner->file->catalog.name, entry->path, option);
  SolFileCheck(index >= 0 && IsPlace(field->order[index]) && field->shape[index] == array->shape[along],
               "%s: the profile %s for %s has %lld values, and needs one for each %s along one axis of the field %s",
               planner->file->catalog.name, entry->path, option, (long long)array->shape[along],
               planner->plan->location == SOL_LOCATION_NODES ? "node" : "cell", SolFileArrayShape(field, shape));
  memset(array->order, '-', array->rank);
  array->order[along] = field->order[index];
  if (time >= 0) array->order[time] = 't';
  SolProvenanceNote(&planner->plan->provenance, "%.100s is a profile along %s", entry->path,
                    field->order[index] == 'l' ? "the levels" : (char[]){field->order[index], '\0'});
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  SolArrayJob    *job;
  const SolEntry *entry;
  double         *values;
} Profile;

static PetscErrorCode ReadOnRoot(void *context)
{
  const Profile *profile = context;
  const SolSlab  slab    = SolFrameSlab(&profile->entry->array, profile->job->plan.layout.frame);

  return profile->job->rank ? PETSC_SUCCESS : SolEntryRead(&profile->job->file, profile->entry, &slab, profile->values);
}

/* A profile along the levels has one value for this field, and so n is 1. */
static PetscErrorCode Spread(Profile *profile, const SolData *data, PetscInt axis, PetscInt n, Vec *vec)
{
  const SolArrayPlan *plan  = &profile->job->plan;
  const SolBlock      block = SolDataBlock(data, -1);
  PetscScalar        *values;
  PetscInt            index[3];

  PetscFunctionBegin;
  PetscCall(SolTogether(data->comm, ReadOnRoot, profile));
  PetscCallMPI(MPI_Bcast(profile->values, (int)n, MPI_DOUBLE, 0, data->comm));
  PetscCall(SolDataCreatePointVec(data, 1, vec));
  PetscCall(VecGetArray(*vec, &values));
  for (PetscInt point = 0; point < SolVolume(block.count); point++) {
    (void)SolBlockLocate(&block, point, index);
    const PetscInt i = n == 1 ? 0 : index[axis] + plan->point_shift[axis];

    values[point] = profile->values[plan->layout.reversed[axis] ? n - 1 - i : i];
  }
  PetscCall(VecRestoreArray(*vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolArrayJobReadProfile(SolArrayJob *job, const SolData *data, const SolEntry *entry, Vec *vec)
{
  const SolOrder *layout  = &job->plan.layout;
  Profile         profile = {job, entry, NULL};
  PetscInt        axis    = 0;

  PetscFunctionBegin;
  if (!entry->path[0] || SolFileArrayCount(&entry->array, "xyz") > 1)
    PetscFunctionReturn(SolArrayJobReadPoints(job, data, entry, vec));
  while (axis < 2 && SolFileArrayIndex(&entry->array, SolOrderLetter(layout, axis)) < 0) axis++;
  const PetscInt n = (PetscInt)SolFileArrayLength(&entry->array, SolOrderLetter(layout, axis));

  PetscCall(PetscMalloc1(n, &profile.values));
  const PetscErrorCode code = Spread(&profile, data, axis, n, vec);

  PetscCall(PetscFree(profile.values));
  PetscFunctionReturn(code);
}
