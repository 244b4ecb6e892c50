/* Tells nodes from faces. Components that differ in shape, in dimensions or in coordinates are a staggered field or
   an error, and never nodes. */
#include "io/array/plan.h"

static const PetscReal TOLERANCE = 2e-2; /* of a mean step */

/* One component along one axis. */
typedef struct {
  const SolEntry *component;
  PetscInt64      length;
  SolDimension    dimension;
  SolCoordinates  coordinates;
} Line;

/* Of two lines: the same points, other points, or other dimensions with nothing to place them apart. */
typedef enum { SAME, APART, UNTOLD } Relation;

/* The nearest array whose key is the axis and one of the endings, and that fits the line. */
static PetscErrorCode FindByName(const SolPlanner *planner, char axis, const char *const endings[], Line *line)
{
  const char     *stem = axis < 'z' ? planner->stems[axis - 'x'] : NULL;
  const SolEntry *entry;

  PetscFunctionBegin;
  for (; *endings && !line->coordinates.length; endings++) {
    char key[SOL_NAME_LENGTH];

    (void)snprintf(key, sizeof(key), "%s%s", stem ? stem : (char[]){axis, '\0'}, *endings);
    entry =
        SolCatalogNearest(&planner->file->catalog, line->component, **endings || stem ? key : SolAxisKeys[axis - 'x']);
    PetscCall(SolCoordinatesInspect(planner->file, entry, &line->coordinates));
    if (line->coordinates.length != line->length) line->coordinates = (SolCoordinates){0};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A component's own longitudes or latitudes: those that CF's attribute "coordinates" lists, or else those in its own
   file that are called as the first component's are. NULL if it has neither. */
static const SolEntry *OwnAngles(const SolPlanner *planner, const SolEntry *component, int axis)
{
  const SolCatalog       *catalog = &planner->file->catalog;
  const SolEntry         *first   = planner->named[axis].entry, *entry;
  const SolCoordinateKind kind    = axis == 0 ? SOL_LONGITUDE : SOL_LATITUDE;
  char                    names[SOL_PATH_LENGTH], *rest = names;

  SolEntryText(planner->file, component, SOL_ITSELF, "coordinates", 0, names);
  for (const char *name; (name = strsep(&rest, " "));)
    if (SolCatalogMatch(catalog, component->part, name, &entry) == 1 && entry->array.rank > 0 &&
        SolEntryCoordinateKind(planner->file, entry->key, entry) == kind)
      return entry;
  return first && planner->plan->velocity[0].part != planner->plan->velocity[1].part
             ? SolCatalogNearest(catalog, component, first->key)
             : NULL;
}

/* Ocean models such as NEMO give u and v one shape and the same dimensions, so only these show the staggering. */
static PetscErrorCode PlaceByAngles(const SolPlanner *planner, char letter, Line *line)
{
  const SolOrder *layout = &planner->plan->layout;
  SolCoordinates  own;

  PetscFunctionBegin;
  if (line->coordinates.length || letter == 'z' || !planner->stems[0] || planner->radius)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolCoordinatesInspect(planner->file, OwnAngles(planner, line->component, letter - 'x'), &own));
  const int index = SolCoordinatesIndex(&own, layout);

  if (own.length == line->length && (index < 0 || index == SolFileArrayIndex(&layout->array, letter)))
    line->coordinates = own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Describe(const SolPlanner *planner, PetscInt c, PetscInt axis, Line *line)
{
  const SolArrayPlan *plan      = planner->plan;
  const SolEntry     *component = &plan->velocity[plan->arrays == 1 ? 0 : plan->layout.component[c]];
  const char          letter    = SolOrderLetter(&plan->layout, axis);
  const int           index     = SolFileArrayIndex(&component->array, letter);

  PetscFunctionBegin;
  *line = (Line){.component = component,
                 .length    = SolFileArrayLength(&component->array, letter),
                 .dimension = SolEntryDimension(planner->file, component, index)};
  if (planner->openpmd && index >= 0) line->coordinates = SolOpenpmdCoordinates(planner->file, component, index);
  else PetscCall(SolCoordinatesInspect(planner->file, line->dimension.scale, &line->coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without dimensions, names place the components: xu and xv, or faces such as xh and xf beside centres. In files of
   their own, each has its x. */
static PetscErrorCode PlaceByNames(const SolPlanner *planner, PetscInt axis, Line lines[3])
{
  static const char *const faces[] = {"f", "h", "face", "faces", NULL}, *const centres[] = {"c", "m", "", NULL};
  const SolOrder *layout = &planner->plan->layout;
  const char      letter = SolOrderLetter(layout, axis);
  const int       apart  = lines[0].component->part != lines[1].component->part;
  const int       scaled = lines[axis].coordinates.length > 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < layout->components; c++)
    PetscCall(
        FindByName(planner, letter, (const char *[]){(char[]){(char)('u' + layout->axis[c]), '\0'}, NULL}, &lines[c]));
  PetscCall(FindByName(planner, letter, faces, &lines[axis]));
  const int staggered = !scaled && lines[axis].coordinates.length > 0;

  for (PetscInt c = 0; c < layout->components; c++) PetscCall(PlaceByAngles(planner, letter, &lines[c]));
  for (PetscInt c = 0; c < layout->components && (staggered || scaled || apart); c++)
    PetscCall(FindByName(planner, letter, staggered ? centres : centres + 2, &lines[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(SolContainer *file, const Line *a, const Line *b, PetscReal *x[2], Relation *relation)
{
  const char      *names[] = {a->dimension.name, b->dimension.name};
  const PetscInt64 n       = a->length;

  PetscFunctionBegin;
  *relation = n != b->length ? APART : names[0][0] && names[1][0] && strcmp(names[0], names[1]) != 0 ? UNTOLD : SAME;
  if (*relation == APART || !a->coordinates.length || !b->coordinates.length) PetscFunctionReturn(PETSC_SUCCESS);
  if (a->coordinates.entry && a->coordinates.entry == b->coordinates.entry) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolCoordinatesRead(file, &a->coordinates, &x[0]));
  PetscCall(SolCoordinatesRead(file, &b->coordinates, &x[1]));
  for (PetscInt64 i = 0; i < n; i++)
    if (fabs(x[0][i] - x[1][i]) * (PetscReal)n > TOLERANCE * fabs(x[0][n - 1] - x[0][0])) *relation = APART;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Relate(const SolPlanner *planner, const Line *a, const Line *b, Relation *relation)
{
  PetscReal           *x[2] = {NULL, NULL};
  const PetscErrorCode code = Compare(planner->file, a, b, x, relation);

  PetscFunctionBegin;
  PetscCall(PetscFree(x[0]));
  PetscCall(PetscFree(x[1]));
  PetscCall(code);
  if (*relation != UNTOLD) PetscFunctionReturn(PETSC_SUCCESS);
  SolFileCheck(planner->options.coordinates,
               "%s: %s lies on the dimension %s and %s on %s, and no coordinates tell faces from centres: add them, or "
               "give -input_coordinates if the points are the same",
               planner->file->catalog.name, a->component->path, a->dimension.name, b->component->path,
               b->dimension.name);
  SolProvenanceWarn(&planner->plan->provenance,
                    "the dimensions %.60s and %.60s are read as the same points, which is wrong for a staggered field",
                    a->dimension.name, b->dimension.name);
  *relation = SAME;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseShapes(const SolPlanner *planner, const SolEntry *a, const SolEntry *b)
{
  const SolEntry *first = a < b ? a : b, *second = a < b ? b : a;
  char            shapes[2][SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  SETERRQ(
      PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
      "%s: %s has the shape %s and %s has %s; components need one shape, or on a staggered grid one more entry each "
      "along their own axis, or coordinates of their own",
      planner->file->catalog.name, first->path, SolFileArrayShape(&first->array, shapes[0]), second->path,
      SolFileArrayShape(&second->array, shapes[1]));
}

/* Apart from their axes, all components have the same indices. */
static PetscErrorCode CheckIndices(const SolPlanner *planner)
{
  const SolArrayPlan *plan  = planner->plan;
  const SolEntry     *first = plan->velocity;

  PetscFunctionBegin;
  for (const SolEntry *other = first + 1; other < first + plan->arrays; other++) {
    const SolFileArray *array = &other->array;
    int fits = array->rank == first->array.rank && SolFileArrayLength(array, 't') == plan->layout.times &&
               SolFileArrayLength(array, 'l') == plan->provenance.levels;

    for (int i = 0; i < array->rank; i++) fits = fits && (array->order[i] != '-' || array->shape[i] == 1);
    if (!fits) PetscCall(RefuseShapes(planner, first, other));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The components that are not along the axis must share its cell centres. */
static PetscErrorCode PlaceFaces(const SolPlanner *planner, const Line lines[3], PetscInt axis)
{
  SolArrayPlan *plan = planner->plan;
  const Line   *own = &lines[axis], *centres = &lines[axis == 0];
  Relation      relation = SAME;

  PetscFunctionBegin;
  for (PetscInt c = 1; c < plan->layout.dim; c++) {
    if (c != axis) PetscCall(Relate(planner, centres, &lines[c], &relation));
    if (centres->length != lines[c].length && c != axis)
      PetscCall(RefuseShapes(planner, centres->component, lines[c].component));
    SolFileCheck(relation == SAME,
                 "%s: %s and %s lie at different %c, so they are neither on nodes nor on a staggered grid: interpolate "
                 "them to one grid",
                 planner->file->catalog.name, centres->component->path, lines[c].component->path,
                 SolOrderLetter(&plan->layout, axis));
  }
  plan->layout.n[axis] =
      plan->layout.array.shape[SolFileArrayIndex(&plan->layout.array, SolOrderLetter(&plan->layout, axis))] =
          centres->length;
  const int placed = own->coordinates.length && centres->coordinates.length;

  if (!placed && own->length + 1 == centres->length && SolWordIn(own->dimension.name, "xi_u eta_v"))
    SolPlannerInnerFaces(planner, axis);
  else if (!placed && own->length != centres->length + 1)
    PetscCall(RefuseShapes(planner, own->component, centres->component));
  if (placed) PetscCall(SolPlannerStagger(planner, &own->coordinates, &centres->coordinates, axis));
  if (placed && planner->options.coordinates) PetscCall(PetscFree(plan->x[axis]));
  if (!plan->x[axis]) PetscCall(SolPlannerChooseAxis(planner, &own->coordinates, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlannerLocations(SolPlanner *planner)
{
  SolArrayPlan *plan        = planner->plan;
  SolOrder     *layout      = &plan->layout;
  const int     by_names    = plan->arrays > 1 && !planner->options.coordinates && !planner->openpmd;
  Line          lines[3][3] = {0}; /* by axis and component */

  PetscFunctionBegin;
  PetscCall(CheckIndices(planner));
  plan->location = SOL_LOCATION_NODES;
  for (PetscInt axis = 0; axis < layout->dim; axis++) {
    for (PetscInt c = 0; c < layout->components; c++) PetscCall(Describe(planner, c, axis, &lines[axis][c]));
    if (by_names) PetscCall(PlaceByNames(planner, axis, lines[axis]));
    for (PetscInt c = 1; c < layout->components && plan->arrays > 1; c++) {
      Relation relation = SAME;

      PetscCall(Relate(planner, &lines[axis][0], &lines[axis][c], &relation));
      if (relation == APART) plan->location = SOL_LOCATION_FACES;
    }
  }
  if (plan->location == SOL_LOCATION_FACES && layout->components > layout->dim) {
    SolProvenanceWarn(&plan->provenance, "%.100s is left out: a staggered plane has two components",
                      lines[0][2].component->path);
    layout->components = layout->dim;
  }
  for (PetscInt c = 0; c < layout->components && layout->dim == 2; c++)
    if (SolFileArrayLength(&lines[0][c].component->array, SolOrderLetter(layout, 2)) != 1)
      PetscCall(RefuseShapes(planner, lines[0][c].component, lines[0][!c].component));
  for (PetscInt axis = 0; axis < layout->dim; axis++) {
    if (plan->location == SOL_LOCATION_FACES) PetscCall(PlaceFaces(planner, lines[axis], axis));
    else PetscCall(SolPlannerChooseAxis(planner, &lines[axis][0].coordinates, axis));
  }
  PetscCall(SolCheckExtent(PETSC_COMM_SELF, planner->file->catalog.name, layout->dim, layout->n));
  PetscFunctionReturn(PETSC_SUCCESS);
}
