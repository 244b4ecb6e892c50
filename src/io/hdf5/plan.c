/* Decides which datasets of an HDF5 file hold the velocity, the mask and the time. */
#include "io/hdf5/plan.h"

/* Another writer may use the attribute for its own versions; naming the datasets says so. */
static PetscErrorCode CheckVersion(const SolHdf5 *file, const SolReadOptions *options)
{
  double version = SOL_FORMAT_VERSION;

  PetscFunctionBegin;
  if (!SolHdf5Numbers(file->id, ".", "format_version", 1, &version))
    (void)SolHdf5Numbers(file->id, "solenoid", "format_version", 1, &version);
  SolFileCheck(version <= SOL_FORMAT_VERSION || options->fields,
               "%s has format_version %.6g, and this Solenoid reads format %d: upgrade it, or name the datasets with "
               "-input_fields if another program wrote the file",
               file->name, version, SOL_FORMAT_VERSION);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Components of different shapes can only be staggered. */
static PetscErrorCode PlanVelocity(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan)
{
  SolSelection velocity;

  PetscFunctionBegin;
  PetscCall(SolCatalogVelocity(&file->catalog, options->fields, NULL, &velocity, &plan->provenance));
  plan->arrays   = velocity.n;
  plan->location = SOL_LOCATION_NODES;
  for (PetscInt c = 0; c < velocity.n; c++) {
    plan->velocity[c] = *velocity.entries[c];
    if (!SolArraySameShape(&plan->velocity[c].array, &plan->velocity[0].array)) plan->location = SOL_LOCATION_FACES;
  }
  PetscCall(SolHdf5PlanAxes(file, options, plan));
  for (PetscInt c = 0; c < velocity.n; c++)
    PetscCall(PetscArraycpy(plan->velocity[c].array.order, plan->layout.array.order, SOL_MAX_RANK));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Dedalus lists the components in the order of the indices, whatever their names. */
static void FollowDedalus(SolOrder *layout, const char order[])
{
  if ((PetscInt)strlen(order) != layout->components) return;
  for (PetscInt c = 0; c < layout->components; c++)
    layout->component[c] = (PetscInt)(strchr(order, SolOrderLetter(layout, c)) - order);
}

static void NameFormat(const SolHdf5 *file, SolPlan *plan, PetscBool ours)
{
  const char *format = "HDF5";

  if (ours) format = "HDF5, format 1";
  else if (H5Aexists_by_name(file->id, plan->velocity[0].path, "MATLAB_class", H5P_DEFAULT) > 0) format = "MATLAB 7.3";
  else if (H5Aexists(file->id, "handler_name") > 0) {
    format = "Dedalus";
    if (plan->arrays == 1) FollowDedalus(&plan->layout, plan->provenance.axis_order);
  }
  (void)snprintf(plan->provenance.format, sizeof(plan->provenance.format), "%s", format);
}

static PetscErrorCode PlanPointValues(const SolHdf5 *file, const SolEntry *entry, const SolPlan *plan,
                                      SolEntry *planned)
{
  char shape[SOL_SHAPE_LENGTH], field[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (!entry) PetscFunctionReturn(PETSC_SUCCESS);
  *planned = *entry;
  SolFileCheck(entry->array.rank > 0 && SolOrderMatch(&plan->layout, &planned->array),
               "%s: %s has the shape %s, which is not one number per %s of the field %s", file->name, entry->path,
               SolArrayShape(&entry->array, shape), plan->location == SOL_LOCATION_NODES ? "node" : "cell",
               SolArrayShape(&plan->layout.array, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `own` is the mask that the format defines, if any. Other writers' masks often mark the fluid. */
static PetscErrorCode PlanMask(const SolHdf5 *file, const char name[], const SolEntry *own, SolPlan *plan)
{
  const SolEntry *unused = SolCatalogBeside(&file->catalog, &plan->velocity[0], "mask");
  SolSelection    mask   = {1, {own}};

  PetscFunctionBegin;
  if (name && strcmp(name, "none") == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (name) PetscCall(SolCatalogSelect(&file->catalog, "-mask", name, 1, &mask));
  else if (!own && unused) SolProvenanceNote(&plan->provenance, "%s is not used unless -mask names it", unused->path);
  PetscCall(PlanPointValues(file, mask.entries[0], plan, &plan->mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Format 1 is /velocity, or staggered /u, /v and /w, beside /x and /y. */
static PetscBool IsFormatOne(const SolHdf5 *file, const SolPlan *plan)
{
  const SolCatalog *catalog = &file->catalog;
  const char       *order = plan->layout.array.order, *fields = plan->provenance.fields;

  if (plan->location == SOL_LOCATION_NODES ? !SolWordIn(fields, "velocity") || !SolWordIn(order, "yxc zyxc")
                                           : !SolWordIn(fields, "u,v u,v,w") || !SolWordIn(order, "yx zyx"))
    return PETSC_FALSE;
  return (PetscBool)((SolCatalogAt(catalog, "x") && SolCatalogAt(catalog, "y")) ||
                     H5Aexists(file->id, "format_version") > 0);
}

/* The options that made one of our outputs must not transpose it when they are used on it again. */
static SolReadOptions Applicable(const SolHdf5 *file, SolReadOptions options, SolProvenance *provenance)
{
  if (options.axis_order && H5Aexists(file->id, "format_version") > 0 && H5Aexists(file->id, "options") > 0 &&
      SolCatalogAt(&file->catalog, "x")) {
    SolProvenanceNote(provenance, "-axis_order does not apply: Solenoid wrote this file, in the order zyx");
    options.axis_order = NULL;
  }
  return options;
}

static PetscErrorCode PlanOrdinary(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan)
{
  const SolReadOptions applicable = Applicable(file, *options, &plan->provenance);

  PetscFunctionBegin;
  PetscCall(PlanVelocity(file, &applicable, plan));
  const PetscBool ours = IsFormatOne(file, plan);

  if (ours && plan->layout.components == 2 && plan->location == SOL_LOCATION_NODES)
    PetscCall(PlanPointValues(file, SolCatalogAt(&file->catalog, "carried"), plan, &plan->carried));
  if (ours) plan->layout.guessed = PETSC_FALSE;
  PetscCall(PlanMask(file, options->mask, ours ? SolCatalogAt(&file->catalog, "mask") : NULL, plan));
  NameFormat(file, plan, ours);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the scale of the time index, or a dataset with one value per frame, or an attribute. */
static PetscErrorCode PlanTime(const SolHdf5 *file, PetscInt frame, SolPlan *plan)
{
  const SolEntry *velocity = &plan->velocity[0];
  const SolEntry *times    = SolHdf5Scale(file, velocity, SolArrayIndex(&velocity->array, 't'));
  hsize_t         start[SOL_MAX_RANK], count[SOL_MAX_RANK];
  char            group[SOL_PATH_LENGTH + 1];

  PetscFunctionBegin;
  if (!times) PetscCall(SolCatalogNearest(&file->catalog, velocity, SOL_TIME_KEYS, NULL, &times));
  if (times && SolArraySize(&times->array) == (double)plan->layout.frames) {
    for (int i = 0; i < times->array.rank; i++) start[i] = times->array.shape[i] > 1 ? frame : 0, count[i] = 1;
    PetscCall(SolHdf5ReadBox(file, times->path, times->array.rank ? start : NULL, count, &plan->provenance.time));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  (void)snprintf(group, sizeof(group), "/%.*s", (int)velocity->group, velocity->path);
  const char *const holders[] = {velocity->path, group, "/", "p"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(holders) && plan->layout.frames == 1; i++)
    if (SolHdf5Numbers(file->id, holders[i], "time", 1, &plan->provenance.time)) break;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5Plan(const SolHdf5 *file, const SolReadOptions *options, SolPlan *plan)
{
  const SolEntry *const datasets[] = {&plan->velocity[0], &plan->velocity[1], &plan->velocity[2], &plan->carried,
                                      &plan->mask};
  SolProvenance        *provenance = &plan->provenance;

  PetscFunctionBegin;
  provenance->time = NAN;
  PetscCall(CheckVersion(file, options));
  PetscCall(SolPetibmPlan(file, options, plan));
  if (!plan->location) PetscCall(PlanOrdinary(file, options, plan));
  else if (!plan->arrays) PetscFunctionReturn(PETSC_SUCCESS);
  else PetscCall(PlanMask(file, options->mask, SolCatalogAt(&file->catalog, "solenoid/mask"), plan));

  for (int i = 0; i < 2; i++) {
    const char  *name  = i ? options->source : options->weight;
    SolSelection found = {0};

    if (name) PetscCall(SolCatalogSelect(&file->catalog, i ? "-source" : "-weight", name, 1, &found));
    PetscCall(PlanPointValues(file, found.entries[0], plan, i ? &plan->source : &plan->weight));
  }
  SolOrderNoteOrder(&plan->layout, provenance);
  PetscCall(PlanTime(file, options->frame, plan));
  SolHdf5Text(file->id, plan->velocity[0].path, "units", 0, provenance->velocity_unit,
              sizeof(provenance->velocity_unit));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(datasets); i++)
    if (datasets[i]->path[0]) PetscCall(SolHdf5CheckComplete(file, datasets[i], options->frame, provenance));
  PetscFunctionReturn(PETSC_SUCCESS);
}
