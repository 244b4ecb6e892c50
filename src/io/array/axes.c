/* Decides which index of the velocity is which axis. -axis_order comes first, then labels, then the one order
   that the coordinates fit, then the format's usual order. */
#include "io/array/plan.h"

typedef enum { NO_FIT, OTHER_ORDER, USUAL_ORDER } Fit;

static const char *const ORDERS[] = {"yx", "xy", "zx", "xz", "zy", "yz", "zyx", "xyz", "zxy", "yxz", "xzy", "yzx"};

static const char *Usual(const SolPlanner *planner)
{
  const char *usual = planner->file->parts[0].usual;

  return usual ? usual : "zyx";
}

static PetscErrorCode FindCoordinates(SolPlanner *planner)
{
  const SolCatalog *catalog = &planner->file->catalog;
  const char       *names   = planner->options.coordinates;
  SolSelection      found   = {0};

  PetscFunctionBegin;
  if (names && strcmp(names, "none") != 0)
    PetscCall(SolCatalogSelect(catalog, "-input_coordinates", names, PETSC_FALSE, &found));
  for (PetscInt axis = 0; axis < 3; axis++) {
    const SolEntry *entry = found.entries[axis];

    if (!names && !planner->openpmd && !planner->file->parts[0].format->gridded)
      PetscCall(SolCatalogNearestCoordinates(catalog, planner->plan->velocity, SolAxisKeys[axis], &entry));
    PetscCall(SolCoordinatesInspect(planner->file, entry, &planner->named[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int SolCoordinatesIndex(const SolCoordinates *coordinates, const SolOrder *layout)
{
  if (!coordinates->entry || (double)coordinates->length == SolFileArraySize(&coordinates->entry->array)) return -1;
  SolFileArray grid = coordinates->entry->array;

  return SolOrderMatch(layout, &grid) ? SolFileArrayIndex(&layout->array, grid.order[coordinates->along]) : -2;
}

/* Relabels the axes of the layout with `letters`, and returns whether every coordinate fits that. */
static int TryOrder(const SolPlanner *planner, const char letters[], SolOrder *layout)
{
  for (char *letter = layout->array.order; *letter; letter++) {
    if (*letter < 'x') continue;
    if (!*letters) return 0;
    *letter = *letters++;
  }
  for (PetscInt axis = 0; axis < 3; axis++) {
    const SolCoordinates *coordinates = &planner->named[axis];
    const int             index       = SolFileArrayIndex(&layout->array, SolAxisName(axis));
    const int             own         = SolCoordinatesIndex(coordinates, layout);

    if (coordinates->length <= 1) continue;
    if (index < 0 || coordinates->length != layout->array.shape[index] || (own != -1 && own != index)) return 0;
  }
  return !*letters;
}

/* Lists the orders that the coordinates fit, the one that the layout has first. */
static Fit FitOrders(const SolPlanner *planner, const SolOrder *layout, const char *fitting[], int *n)
{
  Fit fit = NO_FIT;

  *n = 0;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(ORDERS); i++) {
    SolOrder trial = *layout;

    if (!TryOrder(planner, ORDERS[i], &trial)) continue;
    fitting[(*n)++] = ORDERS[i];
    if (strcmp(trial.array.order, layout->array.order) != 0) continue;
    fitting[*n - 1] = fitting[0];
    fitting[0]      = ORDERS[i];
    fit             = USUAL_ORDER;
  }
  return fit == NO_FIT && *n ? OTHER_ORDER : fit;
}

/* How the coordinates fit if this index is the time, or with -1, if the shape alone decides. */
static Fit FitTime(const SolPlanner *planner, int index)
{
  SolOrder    trial = {.array = planner->labelled};
  const char *fitting[PETSC_STATIC_ARRAY_LENGTH(ORDERS)];
  int         n;

  if (index >= 0 && (trial.array.order[index] || trial.array.shape[index] < 2)) return NO_FIT;
  if (index >= 0) trial.array.order[index] = 't';
  return SolFileArrayInfer(&trial.array, Usual(planner), planner->inferred) ? FitOrders(planner, &trial, fitting, &n)
                                                                            : NO_FIT;
}

/* Times beside x and y, and no z, show that an index is the time. So do coordinates that leave only one over. */
static PetscErrorCode FindTimeIndex(SolPlanner *planner, int by_coordinates)
{
  SolFileArray   *array  = &planner->labelled;
  const int       vector = planner->plan->arrays == 1;
  const SolEntry *times;

  PetscFunctionBegin;
  if (array->rank < 3 + vector || SolFileArrayCount(array, "t")) PetscFunctionReturn(PETSC_SUCCESS);
  times               = SolCatalogNearest(&planner->file->catalog, planner->plan->velocity, SOL_TIME_KEYS);
  const double frames = times ? SolFileArraySize(&times->array) : -1;
  const int    plane  = planner->named[0].length > 1 && planner->named[1].length > 1;
  const int    leads  = plane && planner->named[2].length <= 1 && !array->order[0] && frames == (double)array->shape[0];
  int          index  = leads ? 0 : -1;

  if (plane && by_coordinates && !SolFileArrayCount(array, "xyz")) {
    const int last  = array->rank - 1 - (vector && FitTime(planner, array->rank - 1) == NO_FIT);
    const Fit first = FitTime(planner, index);

    if (FitTime(planner, last) &&
        (!first || (frames == (double)array->shape[last] && frames != (double)array->shape[0])))
      index = last;
    else if (!first && FitTime(planner, 0)) index = 0;
    else
      SolFileCheck(first != OTHER_ORDER || !FitTime(planner, last),
                   "%s: the coordinates do not tell whether the last index of %s is the time: give -axis_order a "
                   "letter for every index, such as %s",
                   planner->file->catalog.name, planner->plan->velocity[0].path,
                   vector ? "yxtc or txyc" : "yxt, txy or xyz");
  }
  if (index >= 0) array->order[index] = 't';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two components of the shape (n, ny, nx) are usually n times. They are n levels if only z has a label, if -level is
   given, or if the file has n values of z and not n times. The shape is then read as that of a 3D field. */
static void ExpectLevels(SolPlanner *planner)
{
  const SolFileArray *array = &planner->labelled;
  const SolEntry     *times = SolCatalogNearest(&planner->file->catalog, planner->plan->velocity, SOL_TIME_KEYS);
  int                 fits  = 0;

  planner->inferred = planner->plan->arrays;
  if (planner->plan->arrays != 2) return;
  if (SolFileArrayCount(array, "xyz") == 1 && SolFileArrayLength(array, 'z') > 1 && SolFileArrayCount(array, "") >= 2 &&
      !planner->options.axis_order)
    planner->inferred = 3;
  if (SolFileArrayCount(array, "") < 3) return;
  for (int i = 0; i < array->rank; i++) fits = fits || array->shape[i] == planner->named[2].length;
  if (array->rank == 3 && times && SolFileArraySize(&times->array) == (double)planner->named[2].length) fits = 0;
  for (int axis = 0; axis < 3; axis++) fits = fits && planner->named[axis].length > 1 && !planner->options.axis_order;
  if (fits || planner->options.has_level) planner->inferred = 3;
}

/* The usual order stays if it fits, and is no guess if nothing else does. */
static PetscErrorCode OrderByCoordinates(const SolPlanner *planner)
{
  SolOrder   *layout = &planner->plan->layout;
  const char *fitting[PETSC_STATIC_ARRAY_LENGTH(ORDERS)];
  int         n;
  const Fit   fit = FitOrders(planner, layout, fitting, &n);

  PetscFunctionBegin;
  if (fit == NO_FIT) PetscFunctionReturn(PETSC_SUCCESS);
  SolFileCheck(n == 1 || fit == USUAL_ORDER,
               "%s: the coordinates fit more than one order of the indices: choose with -axis_order %s or %s",
               planner->file->catalog.name, fitting[0], fitting[1]);
  (void)TryOrder(planner, fitting[0], layout);
  layout->guessed = (PetscBool)(n > 1);
  if (fit != USUAL_ORDER)
    SolProvenanceNote(&planner->plan->provenance, "the coordinates fit only the index order %s", fitting[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fails where a guess at the order goes against what the file does say. */
static PetscErrorCode CheckGuess(const SolPlanner *planner)
{
  const SolFileArray *array = &planner->plan->layout.array, *labelled = &planner->labelled;
  const char         *name           = planner->file->catalog.name;
  const int           guessed_series = SolFileArrayIndex(labelled, 't') < 0 && SolFileArrayLength(array, 't') > 1;

  PetscFunctionBegin;
  for (int i = 0; i < array->rank; i++)
    SolFileCheck(!labelled->order[i] || labelled->order[i] == array->order[i],
                 "%s labels index %d as %c and does not tell the other axes: give -axis_order", name, i,
                 labelled->order[i]);
  SolFileCheck(!guessed_series || SolFileArrayIndex(array, 'z') >= 0 || planner->named[1].length <= 1 ||
                   planner->named[2].length <= 1,
               "%s has x, y and z but two components (%s): name three with -input_fields, or give -axis_order if the "
               "first index is time",
               name, planner->plan->provenance.fields);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Until nodes are told from faces, an axis is as long as its longest component, unless one of them is flat. */
static void OrderComponents(const SolPlanner *planner)
{
  SolArrayPlan *plan   = planner->plan;
  SolFileArray *points = &plan->layout.array;

  for (PetscInt c = 0; c < plan->arrays; c++) {
    SolFileArray *array = &plan->velocity[c].array;

    if (c == 0 || !SolPlannerOrderByLabels(planner, &plan->velocity[c]))
      memcpy(array->order, points->order, array->rank);
    for (int i = 0; i < points->rank; i++) {
      const PetscInt64 length = SolFileArrayLength(array, points->order[i]);

      if (points->order[i] < 'x' || points->shape[i] == 1) continue;
      points->shape[i] = length == 1 && points->shape[i] == 2 ? 1 : PetscMax(points->shape[i], length);
    }
  }
}

PetscErrorCode SolPlannerAxes(SolPlanner *planner)
{
  SolArrayPlan *plan = planner->plan;
  const char   *name = planner->file->catalog.name, *axis_order = planner->options.axis_order;
  int           by_coordinates = !axis_order && !planner->file->parts[0].format->nameless;

  PetscFunctionBegin;
  for (PetscInt c = 1; c < plan->arrays; c++)
    by_coordinates = by_coordinates && SolFileArraySameShape(&plan->velocity[c].array, &plan->velocity[0].array);
  PetscCall(FindCoordinates(planner));
  PetscCall(SolPlannerFindCurved(planner));
  planner->labelled = SolPlannerLabels(planner, plan->velocity);
  PetscCall(SolPlannerCheckVertical(planner));
  if (!axis_order) PetscCall(SolPlannerJudgeGeometry(planner, &planner->labelled));
  ExpectLevels(planner);
  PetscCall(FindTimeIndex(planner, by_coordinates));
  plan->layout.array = planner->labelled;
  PetscCall(SolOrderComplete(name, axis_order, Usual(planner), planner->inferred, &plan->layout));
  if (plan->layout.guessed && by_coordinates) PetscCall(OrderByCoordinates(planner));
  PetscCall(axis_order ? SolPlannerJudgeGeometry(planner, &plan->layout.array) : CheckGuess(planner));
  SolOrderFindLevels(plan->arrays, &plan->layout);
  SolPlannerFindUp(planner);
  OrderComponents(planner);
  PetscCall(SolOrderResolve(name, plan->arrays, &planner->options, &plan->layout, &plan->provenance));
  for (int c = 0; c < plan->layout.components && planner->order[0] >= 0; c++)
    plan->layout.component[c] = planner->order[c];
  PetscCall(SolPlannerCheckDirections(planner));
  PetscFunctionReturn(PETSC_SUCCESS);
}
