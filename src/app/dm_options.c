/* PETSc's own options for the command's DMDA. DMSetFromOptions() cannot read them: it would resize a file's grid,
   and each component of a staggered one by itself. */
#include "app/field.h"

enum { MOST_REFINEMENTS = 30 };

/* *value is 0 if the option is absent. */
static PetscErrorCode ReadCount(const char name[], PetscInt least, PetscInt most, PetscInt *value)
{
  const char *text = NULL;
  char       *end;
  PetscBool   given;

  PetscFunctionBegin;
  *value = 0;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &text, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(text && text[0], PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "%s needs a whole number", name);
  const long long count = strtoll(text, &end, 10);

  PetscCheck(!*end && count >= least && count <= most, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "%s takes a whole number from %" PetscInt_FMT " to %" PetscInt_FMT ", not '%s'", name, least, most, text);
  *value = (PetscInt)count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAxes(const char stem[], PetscInt least, PetscInt values[3])
{
  char name[32];

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) {
    PetscCall(PetscSNPrintf(name, sizeof(name), "%s_%c", stem, SolAxisName(axis)));
    PetscCall(ReadCount(name, least, INT_MAX, &values[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSizes(PetscInt sizes[3], PetscInt *refinements)
{
  PetscFunctionBegin;
  PetscCall(ReadAxes("-da_grid", SOL_MIN_POINTS, sizes));
  PetscCall(ReadCount("-da_refine", 0, MOST_REFINEMENTS, refinements));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppDMReadRanks(SolPartition *partition)
{
  return ReadAxes("-da_processors", 1, partition->ranks);
}

/* As in DMRefine(), a refinement divides each step by r = -da_refine_x, or 2: n cells or periodic nodes become r n,
   and other nodes r (n - 1) + 1. */
PetscErrorCode AppDMResize(AppShape *shape)
{
  PetscInt  sizes[3] = {0}, ratios[3] = {0}, refinements;
  PetscBool periodic[3] = {PETSC_FALSE}, studied = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ReadSizes(sizes, &refinements));
  PetscCall(ReadAxes("-da_refine", 1, ratios));
  if (sizes[0] || sizes[1] || sizes[2]) PetscCall(PetscOptionsHasName(NULL, NULL, "-sizes", &studied));
  PetscCheck(!studied, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "give -sizes, or -da_grid_x, _y and _z, but not both");
  if (sizes[2]) shape->dim = 3;
  PetscCall(AppOptionsPeriodic(shape->dim, periodic));
  for (PetscInt axis = 0; axis < shape->dim; axis++) {
    const int ends = shape->location == SOL_LOCATION_NODES && !periodic[axis];

    if (sizes[axis]) shape->n[axis] = sizes[axis];
    for (PetscInt r = 0; r < refinements && shape->n[axis] <= INT_MAX; r++)
      shape->n[axis] = ends + (shape->n[axis] - ends) * (ratios[axis] ? ratios[axis] : 2);
    PetscCheck(shape->n[axis] <= INT_MAX, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
               "the refined grid is too large: lower -da_refine");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppDMCheckSizes(const SolData *data, const char path[])
{
  PetscInt sizes[3], refinements;
  char     name[64];

  PetscFunctionBegin;
  PetscCall(ReadSizes(sizes, &refinements));
  AppGridName(data, " x ", name);
  PetscCheck(!refinements, data->comm, PETSC_ERR_USER_INPUT,
             "-da_refine cannot change the %s grid of %s: leave out -da_refine, and use -regrid_size to interpolate",
             name, path);
  for (PetscInt axis = 0; axis < 3; axis++)
    PetscCheck(!sizes[axis] || sizes[axis] == SolDataSize(data, axis), data->comm, PETSC_ERR_USER_INPUT,
               "-da_grid_%c %" PetscInt_FMT
               " contradicts the %s grid of %s: leave out -da_grid_%c, and use -regrid_size to interpolate",
               SolAxisName(axis), sizes[axis], name, path, SolAxisName(axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The velocity lends its empty options prefix. */
static PetscErrorCode View(const SolData *data, const char option[])
{
  const PetscInt parts = data->dm || data->location == SOL_LOCATION_NODES ? 1 : data->dim;
  PetscBool      asked;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(NULL, NULL, option, &asked));
  for (PetscInt c = 0; asked && !data->spare && c < parts; c++)
    PetscCall(DMViewFromOptions(data->dm ? data->dm : data->da[c], (PetscObject)data->velocity, option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppDMView(const SolData *data)
{
  PetscFunctionBegin;
  PetscCall(View(data, "-dm_view"));
  PetscCall(View(data, "-da_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
