/* What the targets of array formats share: the input's length picks the options, and a plan must be sound. */
#ifndef SOL_FUZZ_ARRAY_H
#define SOL_FUZZ_ARRAY_H

#include "fuzz.h"
#include "io/array/job.h"
#include "io/coordinates.h"

enum { CHOICES = 8 };

/* Reads every component of an array, as a single rank would. */
static inline PetscErrorCode FuzzLoad(SolContainer *file, const SolArrayPlan *plan, const SolEntry *entry,
                                      PetscInt faces)
{
  SolLoad  load  = {.entry = entry, .faces = faces, .n = (PetscInt)SolFileArrayLength(&entry->array, 'c')};
  SolBlock block = {.stride = load.n};
  double  *values;

  if (!entry->path[0]) return PETSC_SUCCESS;
  for (PetscInt axis = 0; axis < 3; axis++)
    block.size[axis] = block.count[axis] = (PetscInt)plan->layout.n[axis] + (axis == faces);
  FuzzAssert(load.n <= 3 && !PetscMalloc1(load.n * SolVolume(block.count), &values));
  for (; block.offset < load.n; block.offset++) load.targets[block.offset] = (SolTarget){block.offset, values, block};
  const PetscErrorCode error = SolLoadTransfer(file, plan, &load, NULL);

  FuzzAssert(!PetscFree(values));
  return error;
}

static inline PetscErrorCode FuzzPlan(SolContainer *file, SolArrayPlan *plan)
{
  const SolOrder *layout = &plan->layout;
  const int       faces  = plan->location == SOL_LOCATION_FACES;
  PetscErrorCode  error  = FuzzLoad(file, plan, &plan->mask, -1);

  FuzzAssert((layout->dim == 2 || layout->dim == 3) && layout->components >= layout->dim && layout->components <= 3);
  for (PetscInt axis = 0; axis < layout->dim; axis++) {
    FuzzAssert(layout->n[axis] >= SOL_MIN_POINTS);
    if (!plan->x[axis]) continue;
    (void)SolAxisSnap((PetscInt)layout->n[axis] + faces, plan->x[axis]);
    for (PetscInt i = 1; i < layout->n[axis] + faces; i++) FuzzAssert(plan->x[axis][i] > plan->x[axis][i - 1]);
  }
  for (PetscInt c = 0; c < PetscMin(plan->arrays, layout->components) && !error; c++)
    error = FuzzLoad(file, plan, &plan->velocity[plan->arrays == 1 ? 0 : layout->component[c]], faces ? c : -1);
  for (PetscInt i = 0; i < plan->n_flags && !error; i++) error = FuzzLoad(file, plan, &plan->flags[i], -1);
  return error;
}

static inline PetscErrorCode FuzzArray(const SolFormat *format, const SolReadOptions choices[CHOICES],
                                       const SolBytes *bytes)
{
  const SolReadOptions *options = &choices[bytes->size % CHOICES];
  SolArrayJob           job     = {.file.catalog.name = "input"};
  PetscErrorCode        error   = SolContainerAdd(&job.file, format, FuzzFile(bytes), options);

  if (!error) error = SolArrayPlanCreate(&job.file, options, PETSC_FALSE, &job.plan);
  if (!error && !job.plan.listed) error = FuzzPlan(&job.file, &job.plan);
  FuzzAssert(!SolArrayJobReset(&job));
  return error;
}

#endif
