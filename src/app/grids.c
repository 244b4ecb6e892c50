/* Makes and compares the axes of grids. */
#include "app/field.h"
#include "grid/axis.h"

void AppGridSpread(SolData *data, PetscInt axis, PetscReal low, PetscReal high, PetscBool open)
{
  const PetscInt length = SolDataAxisLength(data, axis);
  const PetscInt steps  = open && data->location == SOL_LOCATION_NODES ? length : length - 1;

  for (PetscInt i = 0; i < length; i++) data->x[axis][i] = low + (high - low) * ((PetscReal)i / (PetscReal)steps);
}

PetscReal AppGridSpacing(const SolData *data, PetscInt axis)
{
  const PetscInt   n = SolDataAxisLength(data, axis);
  const PetscReal *x = data->x[axis];

  return SolIsUniform(n, x) ? (x[n - 1] - x[0]) / (PetscReal)(n - 1) : NAN;
}

PetscBool AppGridsMatch(const SolData *a, const SolData *b)
{
  if (a->dim != b->dim || a->location != b->location) return PETSC_FALSE;
  for (PetscInt axis = 0; axis < a->dim; axis++) {
    const PetscReal tolerance = 1e-13 * (SolDataEnd(a, axis, PETSC_FALSE) - a->x[axis][0]);

    if (SolDataSize(a, axis) != SolDataSize(b, axis) || SolDataWraps(a, axis) != SolDataWraps(b, axis))
      return PETSC_FALSE;
    for (PetscInt i = 0; i < SolDataAxisLength(a, axis); i++)
      if (fabs(a->x[axis][i] - b->x[axis][i]) > tolerance) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscErrorCode AppGridPeriodic(const SolData *data, PetscBool periodic[3])
{
  PetscFunctionBegin;
  PetscCall(PetscArraycpy(periodic, data->provenance.periodic, 3));
  PetscCall(AppOptionsPeriodic(data->dim, periodic));
  for (PetscInt axis = 0; axis < data->dim; axis++)
    if (SolDataWraps(data, axis)) periodic[axis] = PETSC_TRUE;
  if (data->provenance.geometry == SOL_GEOMETRY_LONLAT) {
    const PetscBool staggered = (PetscBool)(data->location != SOL_LOCATION_NODES);

    if (SolAxisIsCircle(SolDataAxisLength(data, 0), data->x[0], staggered)) periodic[0] = PETSC_TRUE;
    if (SolAxisRepeatsMeridian(SolDataAxisLength(data, 0), data->x[0], staggered)) periodic[0] = PETSC_FALSE;
    periodic[1] = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a size, nodes become cell edges or the reverse, and stretching is kept. */
PetscErrorCode AppGridReshape(const SolData *from, AppShape shape, const SolPartition *partition, SolData **to)
{
  const int resized = shape.n[0] > 0, had_cells = from->location != SOL_LOCATION_NODES;
  const int has_cells = shape.location == SOL_LOCATION_DEFAULT ? had_cells : shape.location != SOL_LOCATION_NODES;
  PetscBool periodic[3];

  PetscFunctionBegin;
  PetscCheck(!shape.dim || shape.dim == from->dim, from->comm, PETSC_ERR_USER_INPUT,
             "the new grid has %d sizes, but the field has %d axes", (int)shape.dim, (int)from->dim);
  PetscCall(AppGridPeriodic(from, periodic));
  for (PetscInt axis = 0; axis < 3 && !resized; axis++)
    shape.n[axis] = SolDataSize(from, axis) + (periodic[axis] ? 0 : had_cells - has_cells);
  PetscCall(SolDataCreate(from->comm, from->dim, has_cells ? SOL_LOCATION_FACES : SOL_LOCATION_NODES, shape.n, NULL,
                          partition, to));
  for (PetscInt axis = 0, length; axis < from->dim; axis++)
    SolAxisReshape(SolDataAxisLength(from, axis), from->x[axis], (PetscBool)had_cells, periodic[axis],
                   (PetscBool)has_cells, resized ? (PetscInt)shape.n[axis] : 0, &length, (*to)->x[axis]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AppGridName(const SolData *data, const char separator[], char name[64])
{
  int length = 0;

  for (PetscInt axis = 0; axis < data->dim; axis++)
    length += snprintf(name + length, (size_t)(64 - length), "%s%" PetscInt_FMT, axis ? separator : "",
                       SolDataSize(data, axis));
}
