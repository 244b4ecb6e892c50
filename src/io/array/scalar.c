/* Reads one array of numbers, with no velocity beside it to learn its order from. */
#include "io/scalar.h"

#include <strings.h>

#include "io/array/job.h"
#include "io/coordinates.h"

typedef struct {
  SolArrayJob    job; /* the array is its plan's mask */
  SolReadOptions options;
  const char    *option, *name; /* the latter is NULL for the file's only array */
  char           path[PETSC_MAX_PATH_LEN];
  PetscInt       least_dim;
  const SolData *data; /* whose points the values are for; or NULL */
  SolHeights     heights;
} Reading;

PetscErrorCode SolScalarFindFile(MPI_Comm comm, const char source[], PetscBool *is_file, PetscBool *is_array)
{
  Reading reading = {.job = {.comm = comm, .name = reading.path}};
  int     exists  = SolPathSplitName(source, reading.path, &reading.name);

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&exists, 1, MPI_INT, 0, comm));
  *is_file = *is_array = (PetscBool)exists;
  if (!exists) PetscFunctionReturn(PETSC_SUCCESS);
  if (!SolHasExtension(reading.path, ".stl")) PetscCall(SolArrayJobRecognise(&reading.job));
  *is_array = (PetscBool)(reading.job.input.kinds[0] != SOL_TABLE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CountAxes(const SolFileArray *array)
{
  int axes = 0;

  for (int i = 0; i < array->rank; i++) axes += array->shape[i] > 1;
  return axes;
}

/* Without a name it is the one array that has the most axes. */
static PetscErrorCode Choose(Reading *reading)
{
  const SolCatalog *catalog = &reading->job.file.catalog;
  const SolEntry   *chosen  = NULL;
  int               most = 0, rivals = 0;
  char              list[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  if (reading->name) PetscCall(SolCatalogFind(catalog, SOL_ANY_PART, reading->option, reading->name, &chosen));
  for (const SolEntry *entry = catalog->entries; !reading->name && entry < catalog->entries + catalog->n; entry++) {
    const int axes = entry->hidden || SolWordIn(entry->key, "x y z") ? 0 : CountAxes(&entry->array);

    if (axes > most) chosen = entry, most = axes, rivals = 0;
    else rivals += axes == most;
  }
  SolFileCheck(chosen && !rivals, "%s: name the array, as in %s %s:NAME; the file has %s", reading->path,
               reading->option, reading->path, SolCatalogContents(catalog, SOL_ANY_PART, list));
  reading->job.plan.mask = *chosen;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The radius is the axis that the field has made it. */
static char Letter(Reading *reading, const SolDimension *dimension)
{
  const SolGeometry geometry = reading->data ? reading->data->provenance.geometry : SOL_GEOMETRY_DEFAULT;
  const int radius = SolEntryCoordinateKind(&reading->job.file, dimension->name, dimension->scale) == SOL_RADIUS;

  if (radius && (geometry == SOL_GEOMETRY_RZ || geometry == SOL_GEOMETRY_ZR))
    return geometry == SOL_GEOMETRY_RZ ? 'x' : 'y';
  return SolDimensionLetter(&reading->job.file, dimension);
}

/* For one of the 2D fields on levels, the array may have all of them. */
static void PickLevel(const SolProvenance *field, SolFileArray *array, SolOrder *layout)
{
  if (layout->dim != 3 || field->levels < 2 || SolFileArrayLength(array, 'z') != field->levels) return;
  array->order[SolFileArrayIndex(array, 'z')] = 'l';
  layout->dim                                 = 2;
  layout->frame.level                         = field->level;
}

/* The format's own letters hold, then the names of its dimensions, then -axis_order. */
static PetscErrorCode Order(Reading *reading)
{
  SolContainer *file   = &reading->job.file;
  SolEntry     *entry  = &reading->job.plan.mask;
  SolOrder     *layout = &reading->job.plan.layout;
  SolFileArray *array  = &entry->array;
  const char   *next   = reading->options.axis_order ? reading->options.axis_order
                         : file->parts[0].usual      ? file->parts[0].usual
                                                     : "zyx";
  char          shape[SOL_SHAPE_LENGTH];
  int           named = 0;

  PetscFunctionBegin;
  *layout = (SolOrder){.dim = CountAxes(array), .n = {1, 1, 1}, .axis = {0, 1, 2}};
  for (int i = 0; i < array->rank; i++) {
    const SolDimension dimension = SolEntryDimension(file, entry, i);
    const char         letter    = Letter(reading, &dimension);

    if (!array->order[i] && array->shape[i] > 1 && letter >= 'x' && letter < 'x' + layout->dim &&
        SolFileArrayIndex(array, letter) < 0)
      array->order[i] = letter;
    if (array->shape[i] == 1) array->order[i] = '-';
  }
  for (int i = 0; i < array->rank; i++) {
    while (!array->order[i] && *next &&
           (*next < 'x' || *next >= 'x' + layout->dim || SolFileArrayIndex(array, *next) >= 0))
      next++;
    if (!array->order[i]) array->order[i] = *next;
  }
  if (reading->data) PickLevel(&reading->data->provenance, array, layout);
  for (int axis = 0; axis < PetscMin(layout->dim, 3); axis++) {
    layout->n[axis] = SolFileArrayLength(array, SolAxisName(axis));
    named += layout->n[axis] > 1;
  }
  SolFileCheck(named == layout->dim && named >= reading->least_dim && SolFileArraySize(array) < (double)PETSC_MAX_INT,
               "%s: %s has the shape %s, which %s cannot place on the grid's axes: give one number per %s, and check "
               "-axis_order",
               reading->path, entry->path, SolFileArrayShape(array, shape), reading->option,
               reading->least_dim == 1 ? "column" : "point");
  PetscCall(SolEntryCheck(file, entry, layout->frame, &reading->job.plan.provenance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The depths of a field whose vertical component points up have been negated; see SolPlannerFindUp(). */
static int IsDepthOfHeights(Reading *reading, const SolEntry *scale, int axis)
{
  const SolData   *data = reading->data;
  const PetscReal *own  = reading->job.plan.x[axis];
  char             positive[SOL_PATH_LENGTH];

  SolEntryText(&reading->job.file, scale, SOL_ITSELF, "positive", 0, positive);
  if (axis >= data->dim || (strcasecmp(positive, "down") != 0 && !strstr(scale->key, "depth"))) return 0;
  return (own[0] + own[reading->job.plan.layout.n[axis] - 1]) *
             (data->x[axis][0] + SolDataEnd(data, axis, PETSC_FALSE)) <
         0;
}

/* Values go to the grid by their index, so a mask from -180 degrees would lie half a turn off a field from 0. */
static PetscErrorCode CheckFirstMeridian(const Reading *reading, PetscReal first)
{
  const SolData *data = reading->data;

  PetscFunctionBegin;
  if (!data || data->provenance.geometry != SOL_GEOMETRY_LONLAT) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal *x = data->x[0];

  SolFileCheck(fabs(remainder(first - x[0], SOL_FULL_TURN)) <= x[1] - x[0],
               "%s starts at the longitude %g, and the field at %g: put both on one grid, as cdo sellonlatbox does",
               reading->path, first, x[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Those of its dimension, or else a vector beside it that has the axis's name and length. They are made to rise. */
static PetscErrorCode ReadCoordinates(Reading *reading, int axis)
{
  SolContainer   *file = &reading->job.file;
  SolArrayPlan   *plan = &reading->job.plan;
  const SolEntry *scale =
      SolEntryDimension(file, &plan->mask, SolFileArrayIndex(&plan->mask.array, SolAxisName(axis))).scale;
  SolCoordinates coordinates;

  PetscFunctionBegin;
  if (!scale) scale = SolCatalogNearest(&file->catalog, &plan->mask, SolAxisKeys[axis]);
  if (!scale || CountAxes(&scale->array) != 1 || SolFileArraySize(&scale->array) != (double)plan->layout.n[axis])
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolCoordinatesInspect(file, scale, &coordinates));
  PetscCall(SolCoordinatesRead(file, &coordinates, &plan->x[axis]));
  PetscReal *x          = plan->x[axis];
  const int  longitudes = SolEntryCoordinateKind(file, scale->key, scale) == SOL_LONGITUDE;

  if (longitudes) (void)SolLongitudesUnwrap((PetscInt)coordinates.length, x);
  plan->layout.reversed[axis] = (PetscBool)(x[1] < x[0]);
  for (PetscInt64 low = 0, high = plan->layout.n[axis] - 1; plan->layout.reversed[axis] && low < high; low++, high--) {
    const PetscReal kept = x[low];

    x[low] = x[high], x[high] = kept;
  }
  if (longitudes) PetscCall(CheckFirstMeridian(reading, x[0]));
  if (reading->data && IsDepthOfHeights(reading, scale, axis))
    plan->layout.reversed[axis] = (PetscBool)!plan->layout.reversed[axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OpenAndPlan(void *context)
{
  Reading     *reading = context;
  SolArrayJob *job     = &reading->job;

  PetscFunctionBegin;
  SolFileCheck(job->input.kinds[0] != SOL_TABLE, "%s %s: %s is no file of arrays, such as HDF5, netCDF or NumPy",
               reading->option, reading->name ? reading->name : "FILE", reading->path);
  const SolFormat *format = SolFormatOf(job->input.kinds[0]);

  job->file.catalog.name = job->name;
  if (job->rank > 0)
    PetscFunctionReturn(format->parallel ? SolContainerOpen(&job->file, 0, format, job->input.files.paths[0], NULL)
                                         : PETSC_SUCCESS);
  PetscCall(SolContainerAdd(&job->file, format, job->input.files.paths[0], job->options));
  PetscCall(Choose(reading));
  PetscCall(Order(reading));
  for (int axis = 0; axis < reading->job.plan.layout.dim; axis++) PetscCall(ReadCoordinates(reading, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Open(MPI_Comm comm, Reading *reading)
{
  SolArrayJob *job = &reading->job;

  PetscFunctionBegin;
  *job = (SolArrayJob){.comm = comm, .name = reading->path, .options = &reading->options};
  PetscCall(SolArrayJobRecognise(job));
  PetscCall(SolTogether(comm, OpenAndPlan, reading));
  PetscCall(SolArrayJobSharePlan(job));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolScalarReadSize(MPI_Comm comm, const char source[], const char axis_order[], PetscInt *dim,
                                 PetscInt64 n[3])
{
  Reading reading = {.options.axis_order = axis_order, .option = "-mask", .least_dim = 2};

  PetscFunctionBegin;
  (void)SolPathSplitName(source, reading.path, &reading.name);
  const PetscErrorCode code = Open(comm, &reading);

  *dim = reading.job.plan.layout.dim;
  PetscCall(PetscArraycpy(n, reading.job.plan.layout.n, 3));
  PetscCall(SolArrayJobReset(&reading.job));
  PetscFunctionReturn(code);
}

static PetscErrorCode ReadValues(const SolData *data, Reading *reading, Vec *values)
{
  const PetscInt64 *n = reading->job.plan.layout.n;

  PetscFunctionBegin;
  reading->data = data;
  PetscCall(Open(data->comm, reading));
  for (PetscInt axis = 0; axis < 3; axis++)
    PetscCheck(n[axis] == SolDataSize(data, axis), data->comm, PETSC_ERR_USER_INPUT,
               "%s has %lld values along %c, and the grid has %" PetscInt_FMT
               " %s: give one for each, or check -axis_order",
               reading->path, (long long)n[axis], SolAxisName(axis), SolDataSize(data, axis),
               data->location == SOL_LOCATION_NODES ? "nodes" : "cells");
  PetscCall(SolArrayJobReadPoints(&reading->job, data, &reading->job.plan.mask, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolScalarRead(const SolData *data, const char source[], const char axis_order[], Vec *values)
{
  Reading reading = {.options.axis_order = axis_order, .option = "-mask", .least_dim = 2};

  PetscFunctionBegin;
  (void)SolPathSplitName(source, reading.path, &reading.name);
  const PetscErrorCode code = ReadValues(data, &reading, values);

  PetscCall(SolArrayJobReset(&reading.job));
  PetscFunctionReturn(code);
}

static PetscErrorCode ReadHeightsOnRoot(void *context)
{
  Reading       *reading = context;
  SolArrayPlan  *plan    = &reading->job.plan;
  const PetscInt nx = (PetscInt)plan->layout.n[0], ny = (PetscInt)plan->layout.n[1];
  SolHeights    *grid = &reading->heights;

  PetscFunctionBegin;
  if (reading->job.rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  SolFileCheck(plan->layout.dim < 3 && nx * ny <= SOL_MOST_HEIGHTS,
               "%s: %s is no array of up to %d heights, one per column; give a level set to -mask", reading->path,
               plan->mask.path, SOL_MOST_HEIGHTS);
  *grid = (SolHeights){.kind = SOL_HEIGHTS_GRID, .n = {nx, ny}};
  PetscCall(PetscMalloc1(nx * ny, &grid->values));
  const SolLoad load = {
      &plan->mask, -1, 1, {{0, grid->values, {.size = {nx, ny, 1}, .count = {nx, ny, 1}, .stride = 1}}}};

  PetscCall(SolLoadTransfer(&reading->job.file, plan, &load, NULL));
  for (int axis = 0; axis < 2 && plan->x[0] && (ny == 1 || plan->x[1]); axis++) {
    if (!plan->x[axis]) continue;
    PetscCall(PetscMalloc1(grid->n[axis], &grid->x[axis]));
    PetscCall(PetscArraycpy(grid->x[axis], plan->x[axis], grid->n[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Heights in the input lie on its own columns, wherever options have moved those. */
static PetscErrorCode ReadHeights(const SolData *data, PetscBool in_input, Reading *reading)
{
  SolHeights *grid = &reading->heights;

  PetscFunctionBegin;
  PetscCall(Open(data->comm, reading));
  PetscCall(SolTogether(data->comm, ReadHeightsOnRoot, reading));
  PetscCall(SolHeightsShare(data->comm, grid));
  const int fits = grid->n[0] == SolDataSize(data, 0) && grid->n[1] == (data->dim == 3 ? SolDataSize(data, 1) : 1);

  if (!fits || (grid->x[0] && !in_input)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 2 && axis < data->dim - 1; axis++) {
    if (!grid->x[axis]) PetscCall(PetscMalloc1(grid->n[axis], &grid->x[axis]));
    for (PetscInt i = 0; i < grid->n[axis]; i++) grid->x[axis][i] = SolDataPosition(data, -1, axis, i);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolScalarReadHeights(const SolData *data, const char source[], const char input[],
                                    const char axis_order[], SolHeights *heights)
{
  Reading   reading = {.options.axis_order = axis_order, .option = "-terrain", .least_dim = 1};
  PetscBool is_file, is_array;

  PetscFunctionBegin;
  PetscCall(SolScalarFindFile(data->comm, source, &is_file, &is_array));
  (void)SolPathSplitName(source, reading.path, &reading.name);
  if (!is_file && input) {
    reading.name = source;
    PetscCall(PetscStrncpy(reading.path, input, sizeof(reading.path)));
  }
  const PetscErrorCode code = ReadHeights(data, (PetscBool)!is_file, &reading);

  *heights = reading.heights;
  PetscCall(SolArrayJobReset(&reading.job));
  PetscFunctionReturn(code);
}
