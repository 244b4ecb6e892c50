/* What the names of dimensions say: which axis an index is, and whether the grid is Cartesian. */
#include <ctype.h>

#include "io/array/plan.h"

const char *const SolAxisKeys[3] = {"x xcoor xcoord xcoords xcoordinates coordx xgrid gridx",
                                    "y ycoor ycoord ycoords ycoordinates coordy ygrid gridy",
                                    "z zcoor zcoord zcoords zcoordinates coordz zgrid gridz"};

/* Dedalus's names for indices of coefficients. */
static const char *const SPECTRAL_KEYS = "kx ky kz tx ty tz";

/* The name of a dimension may add to its axis where it lies: xu, xF, x_caa, zw_3d, y_face. */
static char Letter(const char name[])
{
  char key[SOL_NAME_LENGTH], word[SOL_NAME_LENGTH];

  SolNameKey(name, strlen(name), key);
  SolNameKey(name, strcspn(name, "_ 0123456789"), word);
  for (PetscInt axis = 0; axis < 3; axis++)
    if (SolWordIn(key, SolAxisKeys[axis])) return SolAxisName(axis);
  if (SolWordIn(key, SOL_TIME_KEYS) || strcmp(word, "time") == 0) return 't';
  if (SolWordIn(key, "c comp component components")) return 'c';
  if (word[0] < 'x' || word[0] > 'z' || (word[1] >= 'x' && word[1] <= 'z') || strcmp(word, "yr") == 0) return '\0';
  if (!word[1] && isdigit((unsigned char)name[1])) return '\0'; /* x1, x2, x3 */
  return strlen(word) <= 2 || SolWordIn(word + 1, "face faces edge edges center centers centre centres") ? word[0]
                                                                                                         : '\0';
}

static SolDimension Dimension(const SolPlanner *planner, const SolEntry *entry, int index)
{
  SolDimension dimension = SolEntryDimension(planner->file, entry, index);

  if (planner->openpmd) SolOpenpmdLabel(planner->file, entry, index, dimension.name);
  return dimension;
}

static SolCoordinateKind Geometry(const SolPlanner *planner, const char name[], const SolEntry *values)
{
  char key[SOL_NAME_LENGTH], unit[SOL_PATH_LENGTH] = "";

  SolNameKey(name, strlen(name), key);
  if (values) SolEntryText(planner->file, values, SOL_ITSELF, "units", 0, unit);
  return SolCoordinateGeometry(key, unit);
}

/* Where the reading of other coordinates is forced, -input_coordinates gives their order, or else east is x. */
static char ForeignLetter(const SolPlanner *planner, const SolDimension *dimension)
{
  char key[SOL_NAME_LENGTH];

  SolNameKey(dimension->name, strlen(dimension->name), key);
  for (int axis = 0; axis < 3 && planner->options.coordinates; axis++)
    if (dimension->scale && dimension->scale == planner->named[axis].entry) return SolAxisName(axis);
  if (SolCoordinateGeometry(key, "") != SOL_GEOGRAPHIC) return '\0';
  return strstr(key, "lon") ? 'x' : 'y';
}

/* By its label, or by the title, the name or the CF attribute "axis" of its scale. */
static char IndexLetter(const SolPlanner *planner, const SolDimension *dimension)
{
  const SolEntry *scale  = dimension->scale;
  char            letter = Letter(dimension->name), text[SOL_PATH_LENGTH];

  for (int i = 0; scale && !letter && i < 2; i++) {
    SolEntryText(planner->file, scale, SOL_ITSELF, i ? "axis" : "NAME", 0, text);
    letter = Letter(text);
  }
  return letter || !scale ? letter : Letter(scale->path + scale->group);
}

SolArray SolPlannerLabels(const SolPlanner *planner, const SolEntry *entry)
{
  SolArray     array = entry->array;
  SolDimension dimensions[SOL_MAX_RANK];
  int          foreign = 0;

  for (int i = 0; i < array.rank; i++) {
    dimensions[i] = Dimension(planner, entry, i);
    foreign |= Geometry(planner, dimensions[i].name, dimensions[i].scale) != SOL_CARTESIAN;
  }
  for (int i = 0; i < array.rank; i++) {
    char letter = foreign ? ForeignLetter(planner, &dimensions[i]) : '\0';

    if (!letter) letter = IndexLetter(planner, &dimensions[i]);
    if (!array.order[i] && SolArrayIndex(&array, letter) < 0) array.order[i] = letter;
  }
  return array;
}

PetscBool SolPlannerOrderByLabels(const SolPlanner *planner, SolEntry *entry)
{
  SolArray array = SolPlannerLabels(planner, entry);

  for (int i = 0; i < array.rank; i++) {
    const int index = array.order[i] ? SolArrayIndex(&planner->labelled, array.order[i]) : -1;

    if (index < 0 && array.shape[i] != 1) return PETSC_FALSE;
    array.order[i] = index < 0 ? '-' : planner->plan->layout.array.order[index];
  }
  entry->array = array;
  return PETSC_TRUE;
}

typedef struct {
  SolCoordinateKind geometry;
  char              names[SOL_LIST_LENGTH];
} Evidence;

static void Weigh(Evidence *evidence, SolCoordinateKind geometry, const char name[])
{
  char own[SOL_PATH_LENGTH + 4], all[SOL_LIST_LENGTH + 4];

  if (geometry == SOL_CARTESIAN) return;
  evidence->geometry = PetscMax(evidence->geometry, geometry);
  (void)snprintf(own, sizeof(own), " %.*s,", SOL_PATH_LENGTH, name);
  (void)snprintf(all, sizeof(all), " %s,", evidence->names);
  if (!strstr(all, own)) SolListAppend(evidence->names, ", ", name);
}

/* Where the axes lack coordinates, an array of r or of longitudes beside the velocity must be them. A full array of
   theta is a temperature, and one of r a density unless it goes with one other coordinate. */
static void WeighStrays(const SolPlanner *planner, int placed, Evidence *evidence)
{
  const SolCatalog *catalog  = &planner->file->catalog;
  const SolArray   *velocity = &planner->plan->velocity[0].array;

  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++) {
    const SolCoordinateKind geometry = entry->array.rank > 0 ? SolCoordinateGeometry(entry->key, "") : SOL_CARTESIAN;
    const double            size     = SolArraySize(&entry->array);
    int fits = (geometry == SOL_GEOGRAPHIC || (geometry == SOL_AXISYMMETRIC && placed)) && entry->array.rank > 1 &&
               size >= SOL_MIN_POINTS * SOL_MIN_POINTS;

    for (int i = 0; i < velocity->rank; i++) fits |= size == (double)velocity->shape[i] && size >= SOL_MIN_POINTS;
    if (fits) Weigh(evidence, geometry, entry->path);
  }
}

PetscErrorCode SolPlannerCheckGeometry(const SolPlanner *planner)
{
  SolArrayPlan         *plan     = planner->plan;
  const SolEntry       *first    = plan->velocity;
  const SolReadOptions *options  = &planner->options;
  Evidence              evidence = {0};
  int                   placed   = 0;
  char                  key[SOL_NAME_LENGTH], mesh[SOL_PATH_LENGTH] = "";

  PetscFunctionBegin;
  for (int i = 0; i < first->array.rank; i++) {
    const SolDimension dimension = Dimension(planner, first, i);

    SolNameKey(dimension.name, strlen(dimension.name), key);
    SolFileCheck(options->axis_order || !SolWordIn(key, SPECTRAL_KEYS),
                 "%s: index %d of %s is labelled '%s', which is no Cartesian coordinate; -axis_order overrides labels",
                 planner->file->catalog.name, i, first->path, key);
    Weigh(&evidence, Geometry(planner, dimension.name, dimension.scale), dimension.name);
  }
  for (int axis = 0; axis < 3; axis++) {
    const SolEntry *entry = planner->named[axis].entry;

    if (entry) Weigh(&evidence, Geometry(planner, entry->key, entry), entry->path);
    placed += planner->named[axis].length > 1 ||
              SolEntryDimension(planner->file, first, SolArrayIndex(&planner->labelled, SolAxisName(axis))).scale;
  }
  for (PetscInt c = 0; c < plan->arrays; c++) Weigh(&evidence, SolComponentGeometry(first[c].key), first[c].path);
  if (placed < 2 && !planner->openpmd) WeighStrays(planner, placed, &evidence);
  if (planner->openpmd) SolEntryText(planner->file, first, first->group, "geometry", 0, mesh);
  if (mesh[0] && strcmp(mesh, "cartesian") != 0) Weigh(&evidence, SOL_POLAR, mesh);
  PetscCall(SolCheckCartesian(planner->file->catalog.name, evidence.geometry, evidence.names,
                              "-input_coordinates or -axis_order",
                              (PetscBool)(options->coordinates || options->axis_order), &plan->provenance));
  PetscFunctionReturn(PETSC_SUCCESS);
}
