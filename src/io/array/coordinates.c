/* Reads coordinates from vectors, from full grids of them, or from a stated spacing. */
#include <ctype.h>

#include "io/array/plan.h"
#include "io/coordinates.h"
#include "io/serial.h"
#include "io/units.h"

/* Where, as fractions of the other axes, a grid of coordinates must repeat its first line. */
static const double    PROBES[]  = {0.23, 0.5, 0.81, 1};
static const PetscReal TOLERANCE = 2e-3; /* of a mean step */

/* Reads `n` values along one index, a fraction of the way along the others. */
static PetscErrorCode ReadLine(SolContainer *file, const SolEntry *entry, int along, double fraction, PetscInt64 n,
                               PetscReal line[])
{
  SolSlab slab = {{0}, {0}};

  for (int i = 0; i < entry->array.rank; i++) {
    slab.start[i] = i == along ? 0 : (PetscInt64)(fraction * (double)(entry->array.shape[i] - 1));
    slab.count[i] = i == along ? n : 1;
  }
  return SolEntryRead(file, entry, &slab, line);
}

PetscErrorCode SolCoordinatesInspect(SolContainer *file, const SolEntry *entry, SolCoordinates *coordinates)
{
  PetscReal largest = -1;

  PetscFunctionBegin;
  *coordinates = (SolCoordinates){0};
  if (!entry || SolFileArraySize(&entry->array) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  *coordinates = (SolCoordinates){.length = 1, .entry = entry};
  for (int i = 0; i < entry->array.rank; i++) {
    const PetscInt64 length  = entry->array.shape[i];
    PetscReal        pair[2] = {0, 0};

    if (length == 1) continue;
    if ((double)length < SolFileArraySize(&entry->array)) PetscCall(ReadLine(file, entry, i, 0, 2, pair));
    if (fabs(pair[1] - pair[0]) <= largest) continue;
    largest      = fabs(pair[1] - pair[0]);
    *coordinates = (SolCoordinates){.length = length, .entry = entry, .along = i};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareLines(SolContainer *file, const SolCoordinates *coordinates, PetscReal x[],
                                   PetscReal line[], PetscBool *same)
{
  const PetscInt64 n = coordinates->length;

  PetscFunctionBegin;
  PetscCall(ReadLine(file, coordinates->entry, coordinates->along, 0, n, x));
  const PetscReal tolerance = TOLERANCE * fabs(x[n - 1] - x[0]) / (PetscReal)(n - 1);

  for (size_t probe = 0; probe < PETSC_STATIC_ARRAY_LENGTH(PROBES); probe++) {
    PetscCall(ReadLine(file, coordinates->entry, coordinates->along, PROBES[probe], n, line));
    for (PetscInt64 i = 0; i < n; i++)
      if (!(fabs(line[i] - x[i]) <= tolerance)) *same = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCoordinatesAreRectilinear(SolContainer *file, const SolCoordinates *coordinates, PetscBool *are)
{
  const PetscInt64 n = coordinates->length;
  PetscReal       *lines;

  PetscFunctionBegin;
  *are = PETSC_TRUE;
  if (!coordinates->entry || (double)n == SolFileArraySize(&coordinates->entry->array))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolSerialCheckMemory(2.0 * (double)n * sizeof(PetscReal)));
  PetscCall(PetscMalloc1(2 * n, &lines));
  const PetscErrorCode code = CompareLines(file, coordinates, lines, lines + n, are);

  PetscCall(PetscFree(lines));
  PetscFunctionReturn(code);
}

PetscErrorCode SolCoordinatesRead(SolContainer *file, const SolCoordinates *coordinates, PetscReal **x)
{
  const PetscInt64 n     = coordinates->length;
  const SolEntry  *entry = coordinates->entry;
  PetscBool        rectilinear;

  PetscFunctionBegin;
  PetscCall(PetscFree(*x));
  PetscCall(SolCoordinatesAreRectilinear(file, coordinates, &rectilinear));
  SolFileCheck(rectilinear,
               "%s is on a curvilinear grid, since the coordinates %s change along more than one index: interpolate it "
               "to a rectilinear one, or give -input_coordinates none and -spacing",
               file->catalog.name, entry->path);
  PetscCall(SolSerialCheckMemory((double)n * sizeof(PetscReal)));
  PetscCall(PetscMalloc1(n + 2, x)); /* with room for the end faces that a file may leave out */
  for (PetscInt64 i = 0; i < n && !entry; i++) (*x)[i] = coordinates->first + coordinates->step * (PetscReal)i;
  if (entry) PetscCall(ReadLine(file, entry, coordinates->along, 0, n, *x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsNegated(const SolPlanner *planner, PetscInt axis)
{
  return SolOrderLetter(&planner->plan->layout, axis) == planner->negated;
}

PetscErrorCode SolPlannerReadAxis(const SolPlanner *planner, const SolCoordinates *coordinates, PetscInt axis,
                                  PetscReal **x)
{
  SolProvenance *provenance = &planner->plan->provenance;
  const PetscInt n          = (PetscInt)coordinates->length;

  PetscFunctionBegin;
  PetscCall(SolCoordinatesRead(planner->file, coordinates, x));
  for (PetscInt i = 0; i < n && IsNegated(planner, axis); i++) (*x)[i] = 0 - (*x)[i]; /* not a negative zero */
  if (axis == 0 && provenance->geometry == SOL_GEOMETRY_LONLAT && SolLongitudesUnwrap(n, *x))
    SolProvenanceNote(provenance, "the longitudes jump by a full turn, and are made to go on instead");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Degrees east and degrees north are one unit. */
static PetscErrorCode TakeUnit(const SolPlanner *planner, const SolEntry *entry)
{
  char        *unit = planner->plan->provenance.length_unit, own[SOL_PATH_LENGTH];
  const size_t size = sizeof(planner->plan->provenance.length_unit);

  PetscFunctionBegin;
  SolEntryText(planner->file, entry, SOL_ITSELF, "units", 0, own);
  if (SolCoordinateKindOf("", own) >= SOL_LONGITUDE || strcmp(own, "degree") == 0)
    (void)snprintf(own, sizeof(own), "degrees");
  SolFileCheck(!own[0] || !unit[0] || strncmp(own, unit, size - 1) == 0 || SolUnitRatio(own, unit) == 1 ||
                   planner->options.n_spacing,
               "%s has coordinates in both %s and %s: give -spacing in one unit", planner->file->catalog.name, unit,
               own);
  if (own[0]) PetscCall(PetscStrncpy(unit, own, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlannerSetAxis(const SolPlanner *planner, const SolCoordinates *coordinates, PetscInt axis)
{
  SolArrayPlan *plan = planner->plan;

  PetscFunctionBegin;
  PetscCall(SolPlannerReadAxis(planner, coordinates, axis, &plan->x[axis]));
  PetscCall(SolAxisOrient(planner->file->catalog.name, axis, (PetscInt)coordinates->length, plan->x[axis],
                          &plan->provenance, &plan->layout.reversed[axis]));
  if (coordinates->entry && !(planner->options.coordinates && !planner->named[0].entry))
    PetscCall(TakeUnit(planner, coordinates->entry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The value for an axis from an attribute or an array that holds one value, or one for each axis. */
static PetscErrorCode ReadSetting(const SolPlanner *planner, const char name[], PetscInt axis, PetscReal *value)
{
  const SolArrayPlan *plan  = planner->plan;
  const SolEntry     *entry = SolCatalogBeside(&planner->file->catalog, plan->velocity, name);
  double              values[3];
  int                 n = SolEntryNumbers(planner->file, plan->velocity, SOL_ITSELF, name, 3, values);

  PetscFunctionBegin;
  if (!n) n = SolEntryNumbers(planner->file, plan->velocity, 0, name, 3, values);
  if (!n && entry && entry->array.rank >= 0 && SolFileArraySize(&entry->array) <= 3) {
    const SolSlab all = SolWholeSlab(&entry->array);

    n = (int)SolFileArraySize(&entry->array);
    if (n) PetscCall(SolEntryRead(planner->file, entry, &all, values));
  }
  if (n == 1 || n >= plan->layout.dim) *value = values[n == 1 ? 0 : n == 3 ? plan->layout.axis[axis] : axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSpacing(const SolPlanner *planner, PetscInt axis, PetscInt64 length)
{
  const char        letter  = SolOrderLetter(&planner->plan->layout, axis);
  const char *const names[] = {(char[]){'d', letter, '\0'}, (char[]){'D', (char)toupper(letter), '\0'}, "spacing",
                               "dx"};
  SolCoordinates    even    = {.length = length, .step = NAN};

  PetscFunctionBegin;
  for (size_t i = 0; isnan(even.step) && i < PETSC_STATIC_ARRAY_LENGTH(names); i++) {
    PetscCall(ReadSetting(planner, names[i], axis, &even.step));
    if (isnan(even.step)) continue;
    PetscCall(ReadSetting(planner, "origin", axis, &even.first));
    PetscCall(SolPlannerSetAxis(planner, &even, axis));
    SolProvenanceNote(&planner->plan->provenance, "took the spacing from the file's '%s'", names[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without its coordinates, an axis still runs the way that they say. */
static PetscErrorCode KeepDirection(const SolPlanner *planner, const SolCoordinates *own, PetscInt axis)
{
  PetscReal pair[2] = {0, own->step};

  PetscFunctionBegin;
  if (own->entry) PetscCall(ReadLine(planner->file, own->entry, own->along, 0, 2, pair));
  if (IsNegated(planner, axis)) pair[0] = -pair[0], pair[1] = -pair[1];
  if (pair[1] < pair[0])
    PetscCall(SolAxisOrient("", axis, 2, pair, &planner->plan->provenance, &planner->plan->layout.reversed[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlannerChooseAxis(const SolPlanner *planner, const SolCoordinates *own, PetscInt axis)
{
  const SolArrayPlan *plan   = planner->plan;
  const int           chosen = planner->options.coordinates != NULL;
  const char          letter = SolOrderLetter(&plan->layout, axis);
  const PetscInt64    length = plan->layout.n[axis] + (plan->location != SOL_LOCATION_NODES);
  /* Two names on the command line are those of the plane's own axes. */
  const SolCoordinates *named = &planner->named[chosen && !planner->named[2].entry ? axis : plan->layout.axis[axis]];
  const int             index = SolCoordinatesIndex(named, &plan->layout);
  char                  shapes[2][SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (own->length == length && !chosen) PetscCall(SolPlannerSetAxis(planner, own, axis));
  else if (named->entry) {
    SolFileCheck(named->length == length && (index == -1 || index == SolFileArrayIndex(&plan->layout.array, letter)),
                 "%s: the coordinates %s, of shape %s, are not the %lld coordinates along %c of %s, of shape %s, read "
                 "as %s: see -axis_order and -input_coordinates",
                 planner->file->catalog.name, named->entry->path, SolFileArrayShape(&named->entry->array, shapes[0]),
                 (long long)length, letter, plan->velocity[0].path,
                 SolFileArrayShape(&plan->velocity[0].array, shapes[1]), plan->layout.array.order);
    PetscCall(SolPlannerSetAxis(planner, named, axis));
  } else {
    if (!planner->options.n_spacing) PetscCall(ReadSpacing(planner, axis, length));
    if (own->length > 1) PetscCall(KeepDirection(planner, own, axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
