/* The geometry of a field in arrays: finds its radius, or its longitudes and latitudes, and gathers the clues. */
#include "io/array/plan.h"

/* Dedalus's names for indices of coefficients. */
static const char *const SPECTRAL_KEYS = "kx ky kz tx ty tz";

enum { KINDS = SOL_LATITUDE + 1 };

/* The coordinates that the velocity has. */
typedef struct {
  PetscBool       indexed[KINDS]; /* an index measures this */
  const SolEntry *values[KINDS];  /* its scale, or else an array beside the velocity */
  int             placed;         /* the axes that have coordinates of length */
  char            axial;          /* the letter of one of those, or of an index that is a length */
} Survey;

static int IsForced(const SolPlanner *planner)
{
  return planner->options.coordinates || planner->options.axis_order;
}

static void Mention(SolClues *clues, const char name[])
{
  char own[SOL_PATH_LENGTH + 4], all[SOL_LIST_LENGTH + 4];

  (void)snprintf(own, sizeof(own), " %.*s,", SOL_PATH_LENGTH, name);
  (void)snprintf(all, sizeof(all), " %s,", clues->names);
  if (name[0] && !strstr(all, own)) SolListAppend(clues->names, ", ", name);
}

static void AddAxis(SolClues *clues, SolCoordinateKind kind, const char name[])
{
  if (clues->dim < SOL_MAX_CLUES) clues->kinds[clues->dim++] = kind;
  if (kind != SOL_LENGTH) Mention(clues, name);
}

static PetscErrorCode SurveyIndices(const SolPlanner *planner, Survey *survey)
{
  const SolEntry *first     = planner->plan->velocity;
  PetscBool       placed[3] = {PETSC_FALSE};

  PetscFunctionBegin;
  for (int i = 0; i < first->array.rank; i++) {
    const SolDimension      dimension = SolPlannerDimension(planner, first, i);
    const SolCoordinateKind kind      = SolEntryCoordinateKind(planner->file, dimension.name, dimension.scale);
    const char              letter    = SolDimensionLetter(planner->file, &dimension);
    char                    key[SOL_NAME_LENGTH];

    SolNameKey(dimension.name, strlen(dimension.name), key);
    SolFileCheck(planner->options.axis_order || !SolWordIn(key, SPECTRAL_KEYS),
                 "%s: index %d of %s is labelled '%s', which is no Cartesian coordinate; -axis_order overrides labels",
                 planner->file->catalog.name, i, first->path, key);
    if (first->array.shape[i] == 1) continue;
    if (kind) survey->indexed[kind] = PETSC_TRUE, survey->values[kind] = dimension.scale;
    else if (letter >= 'x') survey->axial = letter, placed[letter - 'x'] = (PetscBool)(dimension.scale != NULL);
  }
  for (int axis = 0; axis < 3; axis++) {
    if (planner->named[axis].length > 1 && !survey->axial) survey->axial = SolAxisName(axis);
    survey->placed += placed[axis] || planner->named[axis].length > 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 2 if every index of an array is one of the velocity's, 1 for any other full grid, and otherwise 0. */
static int Fit(const SolFileArray *array, const SolFileArray *velocity)
{
  int indices = 0, shared = 0;

  for (int i = 0; i < array->rank; i++) {
    int found = 0;

    for (int j = 0; j < velocity->rank; j++) found = found || array->shape[i] == velocity->shape[j];
    indices += array->shape[i] >= SOL_MIN_POINTS;
    shared += array->shape[i] >= SOL_MIN_POINTS && found;
  }
  return indices && shared == indices ? 2 : indices > 1;
}

/* Where the axes lack coordinates, an array of r or of longitudes beside the velocity must be them. A full array of
   theta is a temperature, and one of r a density unless it goes with one other coordinate. */
static void SurveyStrays(const SolPlanner *planner, Survey *survey)
{
  const SolCatalog *catalog = &planner->file->catalog;
  const SolEntry   *first   = planner->plan->velocity;
  int               best[KINDS];

  for (int kind = 0; kind < KINDS; kind++) best[kind] = survey->values[kind] ? INT_MAX : 0;
  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++) {
    const int fit = entry->hidden || entry->part != first->part ? 0 : Fit(&entry->array, &first->array);

    if (!fit) continue;
    SolCoordinateKind kind = SolEntryCoordinateKind(planner->file, entry->key, entry);
    int               full = 1;

    for (int i = 0; i < entry->array.rank; i++)
      full = full && (double)entry->array.shape[i] < SolFileArraySize(&entry->array);
    if (kind < SOL_LONGITUDE) kind = SolCoordinateKindOf(entry->key, "") ? kind : SOL_LENGTH;
    if (!kind || fit <= best[kind] || (full && kind < SOL_LONGITUDE && !(kind == SOL_RADIUS && survey->placed)))
      continue;
    best[kind]           = fit;
    survey->values[kind] = entry;
  }
}

static int Has(const Survey *survey, SolCoordinateKind kind)
{
  return survey->indexed[kind] || survey->values[kind];
}

static PetscErrorCode TakeRadius(SolPlanner *planner, const Survey *survey)
{
  static const char *const names[] = {"x", "y", "z"};
  const int                axis    = SolRadiusAxis(planner->options.geometry, survey->axial);

  PetscFunctionBegin;
  planner->radius = SolAxisName(axis);
  planner->axial  = survey->axial;
  if (planner->options.coordinates) PetscFunctionReturn(PETSC_SUCCESS);
  const SolCoordinates axial = survey->axial ? planner->named[survey->axial - 'x'] : (SolCoordinates){0};

  planner->named[2]     = (SolCoordinates){0};
  planner->named[!axis] = axial;
  planner->stems[axis]  = "r";
  planner->stems[!axis] = names[survey->axial ? survey->axial - 'x' : 2];
  PetscCall(SolCoordinatesInspect(planner->file, survey->values[SOL_RADIUS], &planner->named[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a grid with a rotated pole, true east is not along the grid's lines. */
static int IsTurned(const SolPlanner *planner, const SolEntry *longitudes)
{
  char axis[SOL_PATH_LENGTH], component[SOL_PATH_LENGTH];

  SolEntryText(planner->file, longitudes, SOL_ITSELF, "standard_name", 0, axis);
  SolEntryText(planner->file, planner->plan->velocity, SOL_ITSELF, "standard_name", 0, component);
  return (strcmp(axis, "grid_longitude") == 0 || strcmp(longitudes->key, "rlon") == 0) &&
         strstr(component, "eastward") && !strstr(component, "grid_");
}

/* Says whether it took them. Those of a curvilinear grid are refused, or left aside if options force the reading. */
static PetscErrorCode TakeGlobe(SolPlanner *planner, const Survey *survey, PetscBool *taken)
{
  SolCoordinates found[2];

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    const SolEntry *entry = survey->values[SOL_LONGITUDE + axis];

    PetscCall(SolCoordinatesInspect(planner->file, entry, &found[axis]));
    PetscCall(SolCoordinatesAreRectilinear(planner->file, &found[axis], taken));
    if (entry && axis == 0 && IsTurned(planner, entry) && !planner->options.geometry) *taken = PETSC_FALSE;
    if (*taken) continue;
    SolFileCheck(planner->options.axis_order || planner->options.geometry == SOL_GEOMETRY_CARTESIAN,
                 "%s is on a curvilinear grid, whose lines do not follow %s: interpolate it to regular longitudes and "
                 "latitudes, as cdo remapbil does, or read it as flat with -geometry cartesian and -spacing",
                 planner->file->catalog.name, entry ? entry->path : "");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *taken = (PetscBool)(Has(survey, SOL_LONGITUDE) && Has(survey, SOL_LATITUDE));
  for (int axis = 0; axis < 2 && *taken; axis++) {
    planner->named[axis] = found[axis];
    planner->stems[axis] = axis == 0 ? "lon" : "lat";
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A map projection, as WRF's, states its spacing; its longitudes and latitudes are only data. */
static int IsProjected(const SolPlanner *planner)
{
  double spacing;

  return SolEntryNumbers(planner->file, planner->plan->velocity, 0, "DX", 1, &spacing) > 0;
}

PetscErrorCode SolPlannerFindCurved(SolPlanner *planner)
{
  Survey    survey = {0};
  PetscBool globe = PETSC_FALSE, radius = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(SurveyIndices(planner, &survey));
  const int projected = IsProjected(planner);

  if (survey.placed < 2 && !planner->openpmd && !projected) SurveyStrays(planner, &survey);
  if (Has(&survey, SOL_LONGITUDE) || Has(&survey, SOL_LATITUDE)) {
    if (!planner->options.coordinates) PetscCall(TakeGlobe(planner, &survey, &globe));
  } else if (Has(&survey, SOL_RADIUS) && !Has(&survey, SOL_ANGLE) && !Has(&survey, SOL_RADIANS) && survey.placed < 2) {
    PetscCall(TakeRadius(planner, &survey));
    radius = (PetscBool)!planner->options.coordinates;
  }
  for (int kind = SOL_RADIUS; kind < KINDS; kind++) {
    const int used = globe || survey.indexed[kind] || (radius && kind == SOL_RADIUS);

    if (!used && survey.values[kind]) AddAxis(&planner->unused, SOL_ANGLE, survey.values[kind]->path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

SolGeometry SolPlannerRecordedGeometry(const SolPlanner *planner, const SolEntry *entry, size_t length)
{
  PetscReal *radius  = &planner->plan->provenance.sphere_radius;
  SolEntry   mapping = {.part = entry->part};
  char       name[SOL_PATH_LENGTH];

  SolEntryText(planner->file, entry, SOL_ITSELF, "grid_mapping", 0, mapping.path);
  if (!SolEntryNumbers(planner->file, entry, length, "sphere_radius", 1, radius) && mapping.path[0])
    (void)SolEntryNumbers(planner->file, &mapping, SOL_ITSELF, "earth_radius", 1, radius);
  SolEntryText(planner->file, entry, length, "geometry", 0, name);
  return SolGeometryNamed(name);
}

/* An axis is what its index measures, or else what its named coordinates do. */
static void AddLetteredAxis(const SolPlanner *planner, const SolFileArray *array, int axis, SolClues *clues)
{
  const int          index     = SolFileArrayIndex(array, SolAxisName(axis));
  const SolDimension dimension = SolPlannerDimension(planner, planner->plan->velocity, index);
  const SolEntry    *named     = planner->named[axis].length > 1 ? planner->named[axis].entry : NULL;
  SolCoordinateKind  kind      = SolEntryCoordinateKind(planner->file, dimension.name, dimension.scale);

  if (index < 0 ? !named : array->shape[index] == 1) return;
  if (named && (!kind || planner->options.coordinates)) {
    kind = SolEntryCoordinateKind(planner->file, named->key, named);
    AddAxis(clues, kind, named->path);
  } else AddAxis(clues, kind, dimension.name);
  if (!kind) clues->axial = planner->radius ? planner->axial : SolAxisName(axis);
}

static void AddAxes(const SolPlanner *planner, const SolFileArray *array, SolClues *clues)
{
  for (int axis = 0; axis < 3; axis++) /* beside x and y, the z of two components counts levels */
    if (clues->dim < 2 || clues->components == 3) AddLetteredAxis(planner, array, axis, clues);
  for (int i = 0; i < array->rank; i++) {
    const SolDimension      dimension = SolPlannerDimension(planner, planner->plan->velocity, i);
    const SolCoordinateKind kind      = SolEntryCoordinateKind(planner->file, dimension.name, dimension.scale);
    const int               vertical =
        !array->order[i] && planner->plan->arrays == 3 && clues->dim == 2 && clues->kinds[0] == SOL_LONGITUDE;

    if (array->shape[i] > 1 && array->order[i] < 'x' && (kind || vertical)) AddAxis(clues, kind, dimension.name);
  }
  /* Coordinates that -input_coordinates has passed over do not matter. */
  if (planner->unused.dim && !(planner->options.coordinates && clues->dim >= 2 && planner->named[0].entry))
    AddAxis(clues, SOL_ANGLE, planner->unused.names);
}

static void AddComponents(const SolPlanner *planner, const SolFileArray *array, char keys[3][SOL_NAME_LENGTH],
                          SolClues *clues)
{
  const SolArrayPlan *plan   = planner->plan;
  SolFileArray        vector = *array;

  if (plan->arrays == 1) (void)SolFileArrayInfer(&vector, "zyx", 1);
  clues->components = (int)PetscMin(plan->arrays == 1 ? SolFileArrayLength(&vector, 'c') : plan->arrays, 3);
  for (int c = 0; c < 3; c++) {
    if (plan->arrays > 1) SolEntryFullKey(&plan->velocity[c], keys[c]);
    if (plan->arrays > 1 && SolKeyIsCurvedComponent(plan->velocity[c].key)) Mention(clues, plan->velocity[c].path);
    clues->keys[c] = keys[c];
  }
  for (int c = 0; c < 2 && plan->arrays > 1; c++) clues->arrays[c] = plan->velocity[c].path;
  if (plan->arrays > 1 && SolKeysDirections(clues->components, clues->keys, clues->directions)) return;
  for (int c = 0; c < 3; c++) clues->directions[c] = c;
}

PetscErrorCode SolPlannerJudgeGeometry(SolPlanner *planner, const SolFileArray *array)
{
  SolArrayPlan *plan                     = planner->plan;
  SolClues      clues                    = {.forced = (PetscBool)IsForced(planner), .ordered = planner->ordered};
  char          keys[3][SOL_NAME_LENGTH] = {""}, mesh[SOL_PATH_LENGTH] = "";

  PetscFunctionBegin;
  AddComponents(planner, array, keys, &clues);
  AddAxes(planner, array, &clues);
  clues.recorded = SolPlannerRecordedGeometry(planner, plan->velocity, 0);
  if (clues.recorded == SOL_GEOMETRY_CARTESIAN && !planner->file->parts[0].ours) clues.recorded = SOL_GEOMETRY_DEFAULT;
  if (planner->openpmd) SolEntryText(planner->file, plan->velocity, plan->velocity->group, "geometry", 0, mesh);
  if (mesh[0] && strcmp(mesh, "cartesian") != 0) AddAxis(&clues, SOL_ANGLE, mesh);
  if (!clues.names[0]) Mention(&clues, plan->provenance.fields);
  PetscCall(
      SolCluesJudge(&clues, planner->file->catalog.name, planner->options.geometry, &plan->provenance, planner->order));
  PetscFunctionReturn(PETSC_SUCCESS);
}
