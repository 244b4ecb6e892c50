/* Decides what a field's files hold: the velocity, its grid, the arrays that go with it, and the time. */
#include "io/array/plan.h"
#include "io/hdf5/file.h"

static const SolEntry ROOT = {.path = "solenoid"}; /* through it, attributes of the first file and of our group */

/* Another writer may use the attribute for its own versions; naming the datasets says so. */
static PetscErrorCode CheckVersion(SolContainer *file, const SolReadOptions *options)
{
  double version = SOL_FORMAT_VERSION;

  PetscFunctionBegin;
  if (!SolEntryNumbers(file, &ROOT, 0, "format_version", 1, &version))
    (void)SolEntryNumbers(file, &ROOT, SOL_ITSELF, "format_version", 1, &version);
  SolFileCheck(version <= SOL_FORMAT_VERSION || options->fields || file->parts[0].format != &SolHdf5Format,
               "%s has format_version %.6g, and this Solenoid reads format %d: upgrade it, or name the datasets with "
               "-input_fields if another program wrote the file",
               file->catalog.name, version, SOL_FORMAT_VERSION);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options that made one of our outputs must not transpose it when they are used on it again. */
static void DropOptions(SolPlanner *planner)
{
  const SolFilePart *part    = &planner->file->parts[0];
  SolReadOptions    *options = &planner->options;

  if (part->format->gridded && (options->axis_order || options->coordinates)) {
    SolProvenanceNote(&planner->plan->provenance,
                      "-axis_order and -input_coordinates do not apply: a VTK file states its axes");
    options->axis_order = options->coordinates = NULL;
  }
  if (options->axis_order && part->ours && SolCatalogAt(&planner->file->catalog, 0, "x")) {
    SolProvenanceNote(&planner->plan->provenance,
                      "-axis_order does not apply: Solenoid wrote this file, in the order zyx");
    options->axis_order = NULL;
  }
}

/* Format 1 is /velocity, or staggered /u, /v and /w, beside /x and /y. */
static int IsFormatOne(const SolPlanner *planner)
{
  const SolArrayPlan *plan    = planner->plan;
  const SolCatalog   *catalog = &planner->file->catalog;
  const char         *order = plan->layout.array.order, *fields = plan->provenance.fields;
  const SolEntry     *x     = SolCatalogAt(catalog, 0, "x");
  const int           cells = plan->location != SOL_LOCATION_NODES;
  double              version;

  if (planner->file->parts[0].format != &SolHdf5Format || plan->velocity[plan->arrays - 1].part > 0) return 0;
  if (cells ? !SolWordIn(fields, "u,v u,v,w") || !SolWordIn(order, "yx zyx")
            : !SolWordIn(fields, "velocity") || !SolWordIn(order, "yxc zyxc"))
    return 0;
  if (SolEntryNumbers(planner->file, &ROOT, 0, "format_version", 1, &version)) return 1;
  return x && !x->hidden && SolCatalogAt(catalog, 0, "y") && (!cells || x->array.shape[0] > plan->layout.n[0]);
}

/* Dedalus lists the components in the order of the indices, whatever their names. */
static void FollowDedalus(SolOrder *layout, const char order[])
{
  if ((PetscInt)strlen(order) != layout->components) return;
  for (PetscInt c = 0; c < layout->components; c++)
    layout->component[c] = (PetscInt)(strchr(order, SolOrderLetter(layout, c)) - order);
}

/* Gives the mask that the format defines, if any. Other writers' masks often mark the fluid. */
static PetscErrorCode PlanField(SolPlanner *planner, const SolEntry **mask)
{
  SolArrayPlan      *plan    = planner->plan;
  const SolCatalog  *catalog = &planner->file->catalog;
  const SolFilePart *part    = &planner->file->parts[0];

  PetscFunctionBegin;
  planner->openpmd = (PetscBool)(strcmp(part->title, SOL_OPENPMD) == 0);
  plan->padded     = part->format->gridded;
  DropOptions(planner);
  PetscCall(SolPlannerVelocity(planner));
  if (plan->listed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolPlannerAxes(planner));
  PetscCall(SolPlannerLocations(planner));
  const int one = IsFormatOne(planner);

  if (one && plan->layout.components == 2 && plan->location == SOL_LOCATION_NODES)
    PetscCall(SolPlannerPointArray(planner, "component", SolCatalogAt(catalog, 0, "carried"), &plan->carried));
  if (one) plan->layout.guessed = PETSC_FALSE;
  if (strcmp(part->title, SOL_DEDALUS) == 0 && plan->arrays == 1)
    FollowDedalus(&plan->layout, plan->provenance.axis_order);
  *mask = one ? SolCatalogAt(catalog, 0, "mask") : NULL;
  if (part->ours && part->format->gridded) *mask = SolCatalogBeside(catalog, plan->velocity, "mask");
  PetscCall(
      PetscStrncpy(plan->provenance.format, one ? "HDF5, format 1" : part->title, sizeof(plan->provenance.format)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the scale of the time index, or an array with one value per frame, or an attribute of the velocity, of a group
   above it, or of PetIBM's pressure. */
static PetscErrorCode PlanTime(SolContainer *file, SolArrayPlan *plan)
{
  const SolEntry *velocity = &plan->velocity[0], *pressure = SolCatalogAt(&file->catalog, 0, "p");
  const SolEntry *times = SolEntryDimension(file, velocity, SolFileArrayIndex(&velocity->array, 't')).scale;
  PetscReal      *time  = &plan->provenance.time;
  SolSlab         slab  = {{0}, {0}};

  PetscFunctionBegin;
  if (!times) times = SolCatalogNearest(&file->catalog, velocity, SOL_TIME_KEYS);
  if (times && SolFileArraySize(&times->array) == (double)plan->layout.times) {
    int vector = 1;

    for (int i = 0; i < times->array.rank; i++) {
      vector        = vector && (times->array.shape[i] == 1 || times->array.shape[i] == plan->layout.times);
      slab.start[i] = times->array.shape[i] > 1 ? plan->layout.frame.time : 0, slab.count[i] = 1;
    }
    if (vector) PetscCall(SolEntryRead(file, times, &slab, time));
  } else if (plan->layout.times == 1) {
    int found = SolEntryNumbers(file, velocity, SOL_ITSELF, "time", 1, time);

    for (size_t length = velocity->group + 1; !found && length-- > 0;)
      if (length == 0 || velocity->path[length] == '/')
        found = SolEntryNumbers(file, velocity, length, "time", 1, time);
    if (!found && pressure) (void)SolEntryNumbers(file, pressure, SOL_ITSELF, "time", 1, time);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Our outputs have rising coordinates, x fastest, and the component last. */
static PetscBool IsReordered(const SolOrder *layout)
{
  char last = 'z' + 1;

  for (int i = 0; i < layout->array.rank; i++) {
    const char letter = layout->array.order[i];

    if (layout->array.shape[i] == 1 || letter == 't' || letter == 'l') continue;
    if (letter > last) return PETSC_TRUE;
    last = letter;
  }
  return (PetscBool)(layout->reversed[0] || layout->reversed[1] || layout->reversed[2]);
}

PetscErrorCode SolArrayPlanCreate(SolContainer *file, const SolReadOptions *options, PetscBool grid_only,
                                  SolArrayPlan *plan)
{
  SolPlanner      planner    = {.file = file, .options = *options, .plan = plan};
  SolProvenance  *provenance = &plan->provenance;
  const SolEntry *mask       = NULL;

  PetscFunctionBegin;
  provenance->time = NAN;
  plan->arrays     = file->n; /* the files of the velocity, until it is chosen */
  PetscCall(SolContainerComplete(file, options));
  PetscCall(CheckVersion(file, options));
  if (plan->arrays == 1 && file->parts[0].format == &SolHdf5Format) PetscCall(SolPetibmPlan(&planner));
  if (plan->location) {
    mask                 = SolCatalogAt(&file->catalog, 0, "solenoid/mask");
    provenance->geometry = SolPlannerRecordedGeometry(&planner, &ROOT, SOL_ITSELF);
  } else PetscCall(PlanField(&planner, &mask));
  if (plan->listed) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt axis = 0; axis < 3; axis++) provenance->placed[axis] = (PetscBool)(plan->x[axis] != NULL);
  SolFileCheck(plan->arrays || grid_only,
               "%s is a PetIBM grid and holds no velocity: read a solution such as 0000100.h5", file->catalog.name);
  if (!plan->arrays) PetscFunctionReturn(PETSC_SUCCESS);

  for (PetscInt c = 0; c < plan->arrays; c++)
    PetscCall(SolEntryCheck(file, &plan->velocity[c], plan->layout.frame, provenance));
  if (!grid_only) PetscCall(SolPlannerPoints(&planner, mask));
  SolOrderNoteGuess(&plan->layout, provenance);
  provenance->reordered = IsReordered(&plan->layout);
  PetscCall(PlanTime(file, plan));
  PetscCall(SolPlannerUnits(&planner));
  PetscFunctionReturn(PETSC_SUCCESS);
}
