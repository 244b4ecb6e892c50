/* Decides which index of the velocity is which axis. -axis_order comes first, then labels, then the one order
   that the coordinates fit, then zyx. */
#include "io/hdf5/plan.h"

const char *const SolAxisKeys[3] = {"x xcoor xcoord xcoords xcoordinates coordx xgrid gridx",
                                    "y ycoor ycoord ycoords ycoordinates coordy ygrid gridy",
                                    "z zcoor zcoord zcoords zcoordinates coordz zgrid gridz"};

typedef struct {
  const SolHdf5        *file;
  const SolReadOptions *options;
  SolPlan              *plan;
  SolCoordinates        coordinates[3]; /* by the file's axes */
} Axes;

static PetscErrorCode FindCoordinates(Axes *axes)
{
  const SolCatalog *catalog = &axes->file->catalog;
  const char       *names   = axes->options->coordinates;
  SolSelection      found   = {0};

  PetscFunctionBegin;
  if (names && strcmp(names, "none") != 0) PetscCall(SolCatalogSelect(catalog, "-input_coordinates", names, 3, &found));
  for (PetscInt axis = 0; axis < 3; axis++) {
    const SolEntry *entry = found.entries[axis];

    if (!names)
      PetscCall(SolCatalogNearest(catalog, axes->plan->velocity, SolAxisKeys[axis], "-input_coordinates", &entry));
    if (entry && !SolHdf5IsPlaceholder(axes->file, entry)) axes->coordinates[axis].entry = entry;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsLong(const SolCoordinates *coordinates)
{
  return coordinates->entry && SolArraySize(&coordinates->entry->array) > 1;
}

/* Times beside x and y, and no z, show that the first index is the time and not z. */
static PetscErrorCode FindTimeIndex(const Axes *axes, SolArray *array)
{
  const SolEntry *times;

  PetscFunctionBegin;
  PetscCall(SolCatalogNearest(&axes->file->catalog, axes->plan->velocity, SOL_TIME_KEYS, NULL, &times));
  if (!times || array->rank < 3 + (axes->plan->arrays == 1) || array->order[0] || SolArrayIndex(array, 't') >= 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (SolArraySize(&times->array) == (double)array->shape[0] && IsLong(&axes->coordinates[0]) &&
      IsLong(&axes->coordinates[1]) && !IsLong(&axes->coordinates[2]))
    array->order[0] = 't';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each component is one longer than the cells along its own axis. */
static PetscErrorCode CountCells(const SolHdf5 *file, SolPlan *plan)
{
  SolArray *cells = &plan->layout.array;
  char      shapes[2][SOL_SHAPE_LENGTH];
  PetscInt  c = 0;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) {
    const int index = SolArrayIndex(cells, SolAxisName(axis));

    if (index < 0) continue;
    if (c == 0) cells->shape[index]--;
    SolArray faces = *cells;

    faces.shape[index]++;
    SolFileCheck(c < plan->arrays && SolArraySameShape(&faces, &plan->velocity[c].array),
                 "%s: %s has the shape %s and %s has %s; components need one shape, or on a staggered grid one more "
                 "entry each along their own axis",
                 file->name, plan->velocity[0].path, SolArrayShape(&plan->velocity[0].array, shapes[0]),
                 plan->velocity[c].path, SolArrayShape(&plan->velocity[c].array, shapes[1]));
    c++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Fits(const Axes *axes, const SolCoordinates *coordinates, int index)
{
  const PetscInt64 length = axes->plan->layout.array.shape[index] + (axes->plan->location != SOL_LOCATION_NODES);

  return coordinates->length == length && (coordinates->index < 0 || coordinates->index == index);
}

/* Relabels the axes of `array` with `letters`, and returns whether every coordinate fits that. */
static int TryOrder(const Axes *axes, const char letters[], SolArray *array)
{
  for (char *letter = array->order; *letter; letter++) {
    if (*letter < 'x') continue;
    if (!*letters) return 0;
    *letter = *letters++;
  }
  for (PetscInt axis = 0; axis < 3; axis++) {
    const SolCoordinates *coordinates = &axes->coordinates[axis];
    const int             index       = SolArrayIndex(array, SolAxisName(axis));

    if (IsLong(coordinates) && (index < 0 || !Fits(axes, coordinates, index))) return 0;
  }
  return !*letters;
}

/* The default stays if it fits, and is no guess if nothing else does. */
static PetscErrorCode OrderByCoordinates(const Axes *axes)
{
  static const char *const orders[] = {"yx", "xy", "zx", "xz", "zy", "yz", "zyx", "xyz", "zxy", "yxz", "xzy", "yzx"};
  SolOrder                *layout   = &axes->plan->layout;
  const char              *fitting[PETSC_STATIC_ARRAY_LENGTH(orders)];
  int                      n = 0;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(orders); i++) {
    SolArray trial = layout->array;

    if (TryOrder(axes, orders[i], &trial)) fitting[n++] = orders[i];
  }
  if (n == 0) PetscFunctionReturn(PETSC_SUCCESS);
  SolFileCheck(n == 1 || SolWordIn(fitting[0], "yx zyx"),
               "%s: the coordinates fit more than one order of the indices: choose with -axis_order %s or %s",
               axes->file->name, fitting[0], fitting[1]);
  (void)TryOrder(axes, fitting[0], &layout->array);
  layout->guessed = (PetscBool)(n > 1);
  if (!SolWordIn(fitting[0], "yx zyx"))
    SolProvenanceNote(&axes->plan->provenance, "the coordinates fit only the index order %s", fitting[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fails where a guess at the order goes against what the file does say. */
static PetscErrorCode CheckGuess(const Axes *axes, const SolArray *labelled)
{
  const SolArray *array          = &axes->plan->layout.array;
  const int       guessed_series = SolArrayIndex(labelled, 't') < 0 && SolArrayLength(array, 't') > 1;

  PetscFunctionBegin;
  for (int i = 0; i < array->rank; i++)
    SolFileCheck(!labelled->order[i] || labelled->order[i] == array->order[i],
                 "%s labels index %d as %c and does not tell the other axes: give -axis_order", axes->file->name, i,
                 labelled->order[i]);
  SolFileCheck(!guessed_series || SolArrayIndex(array, 'z') >= 0 || !IsLong(&axes->coordinates[1]) ||
                   !IsLong(&axes->coordinates[2]),
               "%s has x, y and z but two components (%s): name three with -input_fields, or give -axis_order if the "
               "first index is time",
               axes->file->name, axes->plan->provenance.fields);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OrderIndices(Axes *axes)
{
  SolPlan  *plan     = axes->plan;
  SolOrder *layout   = &plan->layout;
  SolArray  labelled = plan->velocity[0].array;

  PetscFunctionBegin;
  PetscCall(SolHdf5Labels(axes->file, axes->options, plan->velocity[0].path, &labelled));
  PetscCall(FindTimeIndex(axes, &labelled));
  layout->array = labelled;
  PetscCall(SolOrderOrder(axes->file->name, axes->options->axis_order, plan->arrays, layout));
  if (plan->location == SOL_LOCATION_FACES) PetscCall(CountCells(axes->file, plan));
  for (PetscInt axis = 0; axis < 3; axis++)
    if (axes->coordinates[axis].entry)
      PetscCall(SolHdf5InspectCoordinates(axes->file, layout, &axes->coordinates[axis]));
  if (layout->guessed && plan->location == SOL_LOCATION_NODES) PetscCall(OrderByCoordinates(axes));
  if (!axes->options->axis_order) PetscCall(CheckGuess(axes, &labelled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAxis(const Axes *axes, PetscInt axis)
{
  SolPlan        *plan   = axes->plan;
  const char      letter = SolOrderLetter(&plan->layout, axis);
  const int       index = SolArrayIndex(&plan->layout.array, letter), named = axes->options->coordinates != NULL;
  const int       scaled = !named && plan->location == SOL_LOCATION_NODES;
  const SolEntry *scale  = scaled ? SolHdf5Scale(axes->file, plan->velocity, index) : NULL;
  /* Two names on the command line are those of the plane's own axes. */
  SolCoordinates coordinates = axes->coordinates[named && !axes->coordinates[2].entry ? axis : plan->layout.axis[axis]];
  char           shapes[2][SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (scale) coordinates = (SolCoordinates){scale, 0, -1, scale->array.shape[0]};
  if (!coordinates.entry) PetscFunctionReturn(PETSC_SUCCESS);
  SolFileCheck(Fits(axes, &coordinates, index),
               "%s: the coordinates %s, of shape %s, do not fit the %c axis of %s, of shape %s, read as %s: see "
               "-axis_order and -input_coordinates",
               axes->file->name, coordinates.entry->path, SolArrayShape(&coordinates.entry->array, shapes[0]), letter,
               plan->velocity[0].path, SolArrayShape(&plan->velocity[0].array, shapes[1]), plan->layout.array.order);
  PetscCall(SolHdf5ReadCoordinates(axes->file, &coordinates, axis, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5PlanAxes(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan)
{
  Axes axes = {.file = file, .options = options, .plan = plan};

  PetscFunctionBegin;
  PetscCall(FindCoordinates(&axes));
  PetscCall(OrderIndices(&axes));
  PetscCall(SolOrderResolve(file->name, plan->arrays, options->frame, &plan->layout, &plan->provenance));
  SolFileCheck(plan->location == SOL_LOCATION_NODES || plan->layout.dim == plan->arrays,
               "%s: a staggered field on a plane needs exactly two components: name them with -input_fields",
               file->name);
  for (PetscInt axis = 0; axis < plan->layout.dim; axis++) PetscCall(ReadAxis(&axes, axis));
  if (!options->n_spacing) PetscCall(SolHdf5ReadSpacing(file, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}
