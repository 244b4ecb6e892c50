/* What the names of dimensions say: which axis an index is, and what it measures. */
#include <ctype.h>
#include <strings.h>

#include "io/array/plan.h"

const char *const SolAxisKeys[3] = {"x xcoor xcoord xcoords xcoordinates coordx xgrid gridx",
                                    "y ycoor ycoord ycoords ycoordinates coordy ygrid gridy",
                                    "z zcoor zcoord zcoords zcoordinates coordz zgrid gridz"};

/* The dimensions of WRF and ROMS, and the names of a vertical distance. */
static const char *const MODEL_KEYS[3] = {"westeast westeaststag xirho xiu xiv",
                                          "southnorth southnorthstag etarho etau etav",
                                          "depth deptht depthu depthv depthw height altitude axial"};
/* These count levels, but tell no distance between them. */
static const char *const LEVEL_KEYS = "level levels lev plev pressure pressurelevel isobaric isobaricinhpa layer sigma "
                                      "hybrid srho bottomtop";

/* The name of a dimension may add to its axis where it lies: xu, xF, x_caa, zw_3d, y_face. */
static char Letter(const char name[])
{
  char key[SOL_NAME_LENGTH], word[SOL_NAME_LENGTH];

  SolNameKey(name, strlen(name), key);
  SolNameKey(name, strcspn(name, "_ 0123456789"), word);
  for (PetscInt axis = 0; axis < 3; axis++)
    if (SolWordIn(key, SolAxisKeys[axis]) || SolWordIn(key, MODEL_KEYS[axis])) return SolAxisName(axis);
  if (SolWordIn(key, SOL_TIME_KEYS " oceantime validtime") || strcmp(word, "time") == 0) return 't';
  if (SolWordIn(key, "c comp component components")) return 'c';
  if (word[0] < 'x' || word[0] > 'z' || (word[1] >= 'x' && word[1] <= 'z') || strcmp(word, "yr") == 0) return '\0';
  if (!word[1] && isdigit((unsigned char)name[1])) return '\0'; /* x1, x2, x3 */
  return strlen(word) <= 2 || SolWordIn(word + 1, "face faces edge edges center centers centre centres") ? word[0]
                                                                                                         : '\0';
}

SolDimension SolPlannerDimension(const SolPlanner *planner, const SolEntry *entry, int index)
{
  SolDimension dimension = SolEntryDimension(planner->file, entry, index);

  if (planner->openpmd && index >= 0) SolOpenpmdLabel(planner->file, entry, index, dimension.name);
  return dimension;
}

SolCoordinateKind SolEntryCoordinateKind(SolContainer *file, const char name[], const SolEntry *values)
{
  char key[SOL_NAME_LENGTH], unit[SOL_PATH_LENGTH] = "", standard[SOL_PATH_LENGTH] = "";

  if (values) SolEntryText(file, values, SOL_ITSELF, "units", 0, unit);
  if (values) SolEntryText(file, values, SOL_ITSELF, "standard_name", 0, standard);
  SolNameKey(standard, strlen(standard), key);
  if (!SolCoordinateKindOf(key, "")) SolNameKey(name, strlen(name), key);
  return SolCoordinateKindOf(key, unit);
}

/* By its label, or by the title, the name or the CF attributes "axis" and "positive" of its scale. */
char SolDimensionLetter(SolContainer *file, const SolDimension *dimension)
{
  const SolEntry         *scale  = dimension->scale;
  const SolCoordinateKind kind   = SolEntryCoordinateKind(file, dimension->name, scale);
  char                    letter = Letter(dimension->name), text[SOL_PATH_LENGTH];

  if (kind >= SOL_LONGITUDE) return kind == SOL_LONGITUDE ? 'x' : 'y';
  for (int i = 0; scale && !letter && i < 2; i++) {
    SolEntryText(file, scale, SOL_ITSELF, i ? "axis" : "NAME", 0, text);
    letter = Letter(text);
  }
  if (letter || !scale) return letter;
  SolEntryText(file, scale, SOL_ITSELF, "positive", 0, text);
  return strcasecmp(text, "up") == 0 || strcasecmp(text, "down") == 0 ? 'z' : Letter(scale->path + scale->group);
}

/* In a `curved` geometry, -input_coordinates gives the order of the axes. */
static char IndexLetter(const SolPlanner *planner, const SolDimension *dimension, int curved)
{
  const char letter = SolDimensionLetter(planner->file, dimension);
  char       key[SOL_NAME_LENGTH];

  for (int axis = 0; axis < 3 && curved && planner->options.coordinates; axis++)
    if (dimension->scale && dimension->scale == planner->named[axis].entry) return SolAxisName(axis);
  if (planner->radius && SolEntryCoordinateKind(planner->file, dimension->name, dimension->scale) == SOL_RADIUS)
    return planner->radius;
  if (planner->radius && letter && letter == planner->axial) return planner->radius == 'x' ? 'y' : 'x';
  SolNameKey(dimension->name, strlen(dimension->name), key);
  return !letter && planner->plan->arrays == 2 && SolWordIn(key, LEVEL_KEYS) ? 'z' : letter;
}

SolFileArray SolPlannerLabels(const SolPlanner *planner, const SolEntry *entry)
{
  SolFileArray array = entry->array;
  SolDimension dimensions[SOL_MAX_RANK];
  int          curved = 0;

  for (int i = 0; i < array.rank; i++) {
    dimensions[i] = SolPlannerDimension(planner, entry, i);
    curved += SolEntryCoordinateKind(planner->file, dimensions[i].name, dimensions[i].scale) != SOL_LENGTH;
  }
  for (int i = 0; i < array.rank; i++) {
    const char letter = IndexLetter(planner, &dimensions[i], curved);

    if (!array.order[i] && SolFileArrayIndex(&array, letter) < 0) array.order[i] = letter;
  }
  const int z = SolFileArrayIndex(&array, 'z');

  /* The height of an image, beside its width, is no vertical axis. */
  if (z >= 0 && strcmp(dimensions[z].name, "height") == 0 && SolFileArrayCount(&array, "xy") == 0)
    array.order[z] = '\0';
  return array;
}

PetscBool SolPlannerOrderByLabels(const SolPlanner *planner, SolEntry *entry)
{
  SolFileArray array = SolPlannerLabels(planner, entry);

  for (int i = 0; i < array.rank; i++) {
    const int index = array.order[i] ? SolFileArrayIndex(&planner->labelled, array.order[i]) : -1;

    if (index < 0 && array.shape[i] != 1) return PETSC_FALSE;
    array.order[i] = index < 0 ? '-' : planner->plan->layout.array.order[index];
  }
  entry->array = array;
  return PETSC_TRUE;
}
