/* Reads coordinates from vectors, from full grids of them, or from a stated spacing. */
#include "io/coordinates.h"
#include "io/hdf5/plan.h"

/* Where, as fractions of the other axes, a grid of coordinates must repeat its first line. */
static const double    PROBES[]  = {0.23, 0.5, 0.81, 1};
static const PetscReal TOLERANCE = 2e-3; /* of a mean step */

/* Reads `n` values along one index, a fraction of the way along the others. */
static PetscErrorCode ReadLine(const SolHdf5 *file, const SolEntry *entry, int along, double fraction, PetscInt64 n,
                               PetscReal line[])
{
  hsize_t start[SOL_MAX_RANK], count[SOL_MAX_RANK];

  PetscFunctionBegin;
  for (int i = 0; i < entry->array.rank; i++) {
    start[i] = i == along ? 0 : (hsize_t)(fraction * (double)(entry->array.shape[i] - 1));
    count[i] = i == along ? n : 1;
  }
  PetscCall(SolHdf5ReadBox(file, entry->path, start, count, line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5InspectCoordinates(const SolHdf5 *file, const SolOrder *layout, SolCoordinates *coordinates)
{
  SolArray  array   = coordinates->entry->array;
  PetscReal largest = -1;
  char      shape[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  coordinates->index  = -1;
  coordinates->length = 1;
  for (int i = 0; i < array.rank; i++)
    if (array.shape[i] != 1) coordinates->along = i, coordinates->length = array.shape[i];
  if ((double)coordinates->length == SolArraySize(&array)) PetscFunctionReturn(PETSC_SUCCESS);

  SolFileCheck(SolOrderMatch(layout, &array),
               "%s: the coordinates %s, of shape %s, are neither a vector nor one per point: name others, or none, "
               "with -input_coordinates",
               file->name, coordinates->entry->path, SolArrayShape(&array, shape));
  for (int i = 0; i < array.rank; i++) {
    PetscReal pair[2] = {0, 0};

    if (array.order[i] < 'x') continue;
    PetscCall(ReadLine(file, coordinates->entry, i, 0, 2, pair));
    if (fabs(pair[1] - pair[0]) <= largest) continue;
    largest = fabs(pair[1] - pair[0]);
    *coordinates =
        (SolCoordinates){coordinates->entry, i, SolArrayIndex(&layout->array, array.order[i]), array.shape[i]};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRectilinear(const SolHdf5 *file, const SolCoordinates *coordinates, const PetscReal x[],
                                       PetscReal line[])
{
  const PetscInt64 n         = coordinates->length;
  const PetscReal  tolerance = TOLERANCE * fabs(x[n - 1] - x[0]) / (PetscReal)(n - 1);

  PetscFunctionBegin;
  for (size_t probe = 0; probe < PETSC_STATIC_ARRAY_LENGTH(PROBES); probe++) {
    PetscCall(ReadLine(file, coordinates->entry, coordinates->along, PROBES[probe], n, line));
    for (PetscInt64 i = 0; i < n; i++)
      SolFileCheck(fabs(line[i] - x[i]) <= tolerance,
                   "%s: the coordinates %s change along more than one index, and only rectilinear grids can be read; "
                   "see -input_coordinates",
                   file->name, coordinates->entry->path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5ReadCoordinates(const SolHdf5 *file, const SolCoordinates *coordinates, PetscInt axis,
                                      SolPlan *plan)
{
  const PetscInt n          = (PetscInt)coordinates->length;
  const int      is_grid    = coordinates->index >= 0;
  SolProvenance *provenance = &plan->provenance;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(is_grid ? 2 * n : n, &plan->x[axis])); /* with room for a second line */
  PetscCall(ReadLine(file, coordinates->entry, coordinates->along, 0, n, plan->x[axis]));
  if (is_grid) PetscCall(CheckRectilinear(file, coordinates, plan->x[axis], plan->x[axis] + n));
  PetscCall(SolAxisOrient(file->name, axis, n, plan->x[axis], provenance, &plan->layout.reversed[axis]));

  char unit[sizeof(provenance->length_unit)];

  SolHdf5Text(file->id, coordinates->entry->path, "units", 0, unit, sizeof(unit));
  SolFileCheck(!unit[0] || !provenance->length_unit[0] || strcmp(unit, provenance->length_unit) == 0,
               "%s has coordinates in both %s and %s: give -input_coordinates none and -spacing in one unit",
               file->name, provenance->length_unit, unit);
  if (unit[0]) memcpy(provenance->length_unit, unit, sizeof(unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The value for an axis from an attribute or a dataset that holds one value, or one for each axis. */
static PetscErrorCode ReadSetting(const SolHdf5 *file, const SolPlan *plan, const char name[], PetscInt axis,
                                  PetscReal *value)
{
  const SolEntry *entry = SolCatalogBeside(&file->catalog, &plan->velocity[0], name);
  double          values[3];
  int             n = SolHdf5Numbers(file->id, plan->velocity[0].path, name, 3, values);

  PetscFunctionBegin;
  if (!n) n = SolHdf5Numbers(file->id, "/", name, 3, values);
  if (!n && entry && entry->array.rank >= 0 && SolArraySize(&entry->array) <= 3) {
    n = (int)SolArraySize(&entry->array);
    PetscCall(SolHdf5ReadBox(file, entry->path, NULL, NULL, values));
  }
  if (n == 1 || n >= plan->layout.dim) *value = values[n == 1 ? 0 : n == 3 ? plan->layout.axis[axis] : axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5ReadSpacing(const SolHdf5 *file, SolPlan *plan)
{
  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < plan->layout.dim; axis++) {
    const char *const names[] = {(char[]){'d', SolOrderLetter(&plan->layout, axis), '\0'}, "spacing", "dx"};
    const PetscInt    n       = (PetscInt)plan->layout.n[axis] + (plan->location != SOL_LOCATION_NODES);
    PetscReal         step = NAN, origin = 0;
    const char       *name = NULL;

    if (plan->x[axis]) continue;
    for (size_t i = 0; isnan(step) && i < PETSC_STATIC_ARRAY_LENGTH(names); i++) {
      name = names[i];
      PetscCall(ReadSetting(file, plan, name, axis, &step));
    }
    if (isnan(step)) continue;
    PetscCall(ReadSetting(file, plan, "origin", axis, &origin));
    PetscCall(PetscMalloc1(n, &plan->x[axis]));
    for (PetscInt i = 0; i < n; i++) plan->x[axis][i] = origin + step * (PetscReal)i;
    PetscCall(SolAxisOrient(file->name, axis, n, plan->x[axis], &plan->provenance, &plan->layout.reversed[axis]));
    SolProvenanceNote(&plan->provenance, "took the spacing from the file's '%s'", name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
