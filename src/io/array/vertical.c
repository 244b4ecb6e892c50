/* The vertical component and its coordinate: which way they point, and whether they are a speed and a distance. */
#include <strings.h>

#include "io/array/plan.h"

/* By the names of WRF and ROMS, or by CF's parametric coordinates. */
static int FollowsTerrain(SolContainer *file, const SolDimension *dimension)
{
  char key[SOL_NAME_LENGTH], standard[SOL_PATH_LENGTH] = "";

  SolNameKey(dimension->name, strlen(dimension->name), key);
  if (dimension->scale) SolEntryText(file, dimension->scale, SOL_ITSELF, "standard_name", 0, standard);
  return SolWordIn(key, "srho sw bottomtop bottomtopstag siglay siglev") || strstr(key, "sigma") ||
         strstr(key, "hybrid") || strstr(standard, "sigma") || strstr(standard, "hybrid") ||
         strstr(standard, "ocean_s_") || strstr(standard, "sleve");
}

static int IsPressureRate(const char unit[])
{
  char key[SOL_NAME_LENGTH];

  SolNameKey(unit, strcspn(unit, " /.*"), key);
  return SolWordIn(key, "pa hpa kpa pascal pascals mb mbar millibar microbar ubar");
}

PetscErrorCode SolPlannerCheckVertical(const SolPlanner *planner)
{
  const SolEntry *u = planner->plan->velocity, *v = u + 1, *w = u + 2;
  const char     *name = planner->file->catalog.name;
  char            unit[SOL_PATH_LENGTH];
  int             axes = 0;

  PetscFunctionBegin;
  if (planner->plan->arrays < 3) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < u->array.rank; i++) {
    const SolDimension dimension = SolPlannerDimension(planner, u, i);

    if (u->array.shape[i] == 1 || planner->labelled.order[i] == 't') continue;
    axes++;
    if (!FollowsTerrain(planner->file, &dimension)) continue;
    SolFileCheck(planner->options.axis_order || planner->options.geometry == SOL_GEOMETRY_CARTESIAN,
                 "%s is on a terrain-following grid (%s), whose levels are not flat: interpolate it to fixed heights, "
                 "or project each level with -input_fields %s,%s",
                 name, dimension.name, u->path, v->path);
    SolProvenanceWarn(&planner->plan->provenance, "the terrain-following levels (%.80s) are read as if they were flat",
                      dimension.name);
  }
  SolEntryText(planner->file, w, SOL_ITSELF, "units", 0, unit);
  SolFileCheck(axes < 3 || !IsPressureRate(unit),
               "%s: %s is in %s, a pressure velocity (Pa/s) and no speed: project %s and %s level by level with "
               "-input_fields %s,%s",
               name, w->path, unit, u->path, v->path, u->path, v->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Beside a radius, the file's z has become x or y. */
static char VerticalLetter(const SolPlanner *planner)
{
  if (!planner->radius || planner->axial != 'z') return 'z';
  return planner->radius == 'x' ? 'y' : 'x';
}

static const SolEntry *VerticalComponent(const SolPlanner *planner)
{
  const SolArrayPlan *plan = planner->plan;
  const int           axis = VerticalLetter(planner) - 'x';

  if (axis == 2 || plan->arrays == 1) return &plan->velocity[plan->arrays - 1];
  return &plan->velocity[planner->order[0] < 0 ? axis : planner->order[axis]];
}

/* CF gives the direction of the coordinate in its attribute "positive", and of the component in its standard name. */
void SolPlannerFindUp(SolPlanner *planner)
{
  SolArrayPlan      *plan   = planner->plan;
  const SolEntry    *w      = VerticalComponent(planner);
  const char         letter = VerticalLetter(planner);
  const int          index  = SolFileArrayIndex(&plan->layout.array, letter);
  const SolDimension z      = SolPlannerDimension(planner, plan->velocity, index);
  const SolEntry    *scale  = z.scale ? z.scale : planner->named[letter - 'x'].entry;
  char               positive[SOL_PATH_LENGTH], standard[SOL_PATH_LENGTH];

  if (index < 0 || plan->layout.array.shape[index] == 1 || !scale) return;
  SolEntryText(planner->file, scale, SOL_ITSELF, "positive", 0, positive);
  SolEntryText(planner->file, w, SOL_ITSELF, "standard_name", 0, standard);
  const int down = positive[0] ? strcasecmp(positive, "down") == 0 : strncmp(scale->key, "depth", strlen("depth")) == 0;

  if (strstr(standard, down ? "upward" : "downward")) planner->negated = letter;
  if (planner->negated)
    SolProvenanceNote(&plan->provenance, "%.60s grows %s and %.60s points the other way, so %c is minus %.60s",
                      scale->path, down ? "downward" : "upward", w->path, letter, scale->path);
  else if (down && !strstr(standard, "downward"))
    SolProvenanceWarn(&plan->provenance,
                      "%.50s grows downward, and %.50s is taken to point the same way: if it points up, give it a "
                      "standard_name such as upward_sea_water_velocity",
                      scale->path, w->path);
}
