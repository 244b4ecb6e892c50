/* Plans the arrays with one value per point: the mask, the weight, the density, the source, and the flags
   that reject vectors. */
#include "io/array/plan.h"

enum { MAX_SCANNED = 1 << 22, MAX_SCANS = 32, MAX_MEANINGS = 32 };

/* Orders an entry like the field, by its labels or else by its shape, and returns whether it fits. */
static int Fits(const SolPlanner *planner, SolEntry *entry)
{
  const SolFileArray *field = &planner->plan->layout.array;
  const SolFileArray *array = &entry->array;

  if (array->rank < 2) return 0;
  if (!SolPlannerOrderByLabels(planner, entry)) return SolOrderMatch(&planner->plan->layout, &entry->array);
  for (const char *letter = "xyz"; *letter; letter++)
    if (SolFileArrayLength(array, *letter) != SolFileArrayLength(field, *letter)) return 0;
  for (const char *letter = "tl"; *letter; letter++) {
    const int index = SolFileArrayIndex(array, *letter);

    if (index >= 0 && array->shape[index] == 1) entry->array.order[index] = '-';
    else if (index >= 0 && array->shape[index] != SolFileArrayLength(field, *letter)) return 0;
  }
  return SolFileArrayLength(array, 'c') == 1;
}

PetscErrorCode SolPlannerPointArray(const SolPlanner *planner, const char role[], const SolEntry *entry,
                                    SolEntry *planned)
{
  SolArrayPlan *plan = planner->plan;
  char          shape[SOL_SHAPE_LENGTH], field[SOL_SHAPE_LENGTH];

  PetscFunctionBegin;
  if (!entry) PetscFunctionReturn(PETSC_SUCCESS);
  *planned = *entry;
  SolFileCheck(Fits(planner, planned), "%s: the %s %s has the shape %s, which is not one number per %s of the field %s",
               planner->file->catalog.name, role, entry->path, SolFileArrayShape(&entry->array, shape),
               plan->location == SOL_LOCATION_NODES ? "node" : "cell", SolFileArrayShape(&plan->layout.array, field));
  PetscCall(SolEntryCheck(planner->file, planned, plan->layout.frame, &plan->provenance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsNone(const char name[])
{
  return name && strcmp(name, "none") == 0;
}

/* Without a name, `entry` serves, which may be NULL. */
static PetscErrorCode PlanNamed(const SolPlanner *planner, const char option[], const char name[],
                                const SolEntry *entry, SolEntry *planned)
{
  PetscFunctionBegin;
  if (IsNone(name)) PetscFunctionReturn(PETSC_SUCCESS);
  if (name) PetscCall(SolCatalogFind(&planner->file->catalog, SOL_ANY_PART, option, name, &entry));
  PetscCall(SolPlannerPointArray(planner, strstr(option, "valid") ? "flag array" : option + 1, entry, planned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A weight or a density may also be a profile. */
static PetscErrorCode PlanFactor(const SolPlanner *planner, const char option[], const char name[], SolEntry *planned)
{
  const SolEntry *entry;
  PetscBool       profile;

  PetscFunctionBegin;
  if (!name || IsNone(name)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolCatalogFind(&planner->file->catalog, SOL_ANY_PART, option, name, &entry));
  *planned = *entry;
  PetscCall(SolPlannerProfile(planner, option, planned, &profile));
  if (profile)
    PetscCall(SolEntryCheck(planner->file, planned, planner->plan->layout.frame, &planner->plan->provenance));
  else PetscCall(SolPlannerPointArray(planner, strcmp(option, "-weight") == 0 ? "weight" : "density", entry, planned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanNamedFlags(const SolPlanner *planner, const char option[], const char name[],
                                     SolReject reject)
{
  SolArrayPlan *plan = planner->plan;

  PetscFunctionBegin;
  if (!name || IsNone(name)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PlanNamed(planner, option, name, NULL, &plan->flags[plan->n_flags]));
  plan->rules[plan->n_flags++].reject = reject;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int HasRole(const SolArrayPlan *plan, const SolEntry *entry)
{
  const SolEntry *const roles[] = {&plan->velocity[0], &plan->velocity[1], &plan->velocity[2], &plan->carried,
                                   &plan->mask,        &plan->weight,      &plan->anelastic,   &plan->source,
                                   &plan->flags[0],    &plan->flags[1]};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(roles); i++)
    if (strcmp(roles[i]->path, entry->path) == 0) return 1;
  return 0;
}

/* In the file and the group of a component. */
static int IsBeside(const SolArrayPlan *plan, const SolEntry *entry)
{
  const char  *slash  = strrchr(entry->path, '/');
  const size_t length = slash ? (size_t)(slash + 1 - entry->path) : 0;

  for (const SolEntry *component = plan->velocity; component < plan->velocity + plan->arrays; component++)
    if (component->part == entry->part && strncmp(component->path, entry->path, length) == 0) return 1;
  return 0;
}

/* PIVlab has a typevector for its original vectors, and another for the filtered and the smoothed ones. */
static int IsPivlabType(const SolEntry *entry)
{
  return SolWordIn(entry->key, "typevectororiginal typevectorfiltered");
}

static int TypesTheVelocity(const SolArrayPlan *plan, const SolEntry *entry)
{
  return SolWordIn(plan->velocity[0].key, strstr(entry->key, "original") ? "uoriginal" : "ufiltered usmoothed");
}

/* VTK hides a point or a cell by a bit of its flag. */
static SolFlagRule GhostRule(void)
{
  enum { HIDDEN_POINT = 2, HIDDEN_CELL = 32, FLAGS = 64 };
  SolFlagRule rule = {SOL_REJECT_LEGEND, 0};

  for (int flag = 0; flag < FLAGS; flag++)
    if (!(flag & (HIDDEN_POINT | HIDDEN_CELL))) rule.good |= UINT64_C(1) << flag;
  return rule;
}

/* By CF's attributes flag_values and flag_meanings, by VTK's ghost types, or by name. */
static SolFlagRule RuleOf(SolContainer *file, const SolEntry *entry)
{
  char        meanings[SOL_PATH_LENGTH], legend[4 * SOL_PATH_LENGTH] = "";
  double      values[MAX_MEANINGS];
  const int   n    = SolEntryNumbers(file, entry, SOL_ITSELF, "flag_values", MAX_MEANINGS, values);
  const char *word = meanings;

  SolEntryText(file, entry, SOL_ITSELF, "flag_meanings", 0, meanings);
  for (int i = 0; i < n; i++, word += strspn(word, " ")) {
    const size_t length = strcspn(word, " ");

    (void)snprintf(legend + strlen(legend), sizeof(legend) - strlen(legend), "%g=%.*s,", values[i], (int)length, word);
    word += length;
  }
  if (n) return SolLegendRule(legend);
  if (strcmp(entry->key, "vtkghosttype") == 0) return GhostRule();
  return (SolFlagRule){IsPivlabType(entry) ? SOL_REJECT_NONPOSITIVE : SolKeyReject(entry->key), 0};
}

static PetscErrorCode Scan(SolContainer *file, const SolEntry *entry, const SolSlab *slab, double values[], int *seen)
{
  PetscInt64 n = 1;

  PetscFunctionBegin;
  for (int i = 0; i < entry->array.rank; i++) n *= slab->count[i];
  PetscCall(SolEntryRead(file, entry, slab, values));
  for (PetscInt64 i = 0; i < n; i++) *seen |= SolFlagSeen(values[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The kinds of value in a small array; one row rules out most. One that cannot be read harms nothing. */
static PetscErrorCode See(const SolPlanner *planner, const SolEntry *entry, int *seen)
{
  const SolSlab all = SolFrameSlab(&entry->array, planner->plan->layout.frame);
  SolSlab       row = all;
  double       *values;

  PetscFunctionBegin;
  if (SolFileArraySize(&entry->array) > MAX_SCANNED) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < entry->array.rank - 1; i++) row.start[i] += row.count[i] / 2, row.count[i] = 1;
  PetscCall(PetscMalloc1((size_t)SolFileArraySize(&entry->array), &values));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  if (Scan(planner->file, entry, &row, values, seen) ||
      (*seen < SOL_SEEN_OTHER && Scan(planner->file, entry, &all, values, seen)))
    *seen = 0;
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the flags of known writers, and warns of what may be flags of others. */
static PetscErrorCode FindFlags(const SolPlanner *planner)
{
  SolArrayPlan     *plan    = planner->plan;
  const SolCatalog *catalog = &planner->file->catalog;

  PetscFunctionBegin;
  for (PetscInt i = 0, scans = 0; i < catalog->n; i++) {
    SolEntry entry = catalog->entries[i];
    char     text[SOL_PATH_LENGTH + 8];
    int      seen = 0;

    if (entry.array.rank < 0 && entry.fault == SOL_FAULT_DAMAGE)
      SolProvenanceWarn(&plan->provenance, "%.100s is damaged, and is not used", entry.path);
    if (entry.hidden || entry.pick || HasRole(plan, &entry) || !IsBeside(plan, &entry) || !Fits(planner, &entry))
      continue;
    if (IsNone(planner->options.mask) && strcmp(entry.key, "mask") == 0) continue;
    if (IsPivlabType(&entry) && !TypesTheVelocity(plan, &entry)) continue;
    const SolFlagRule rule = RuleOf(planner->file, &entry);

    if (rule.reject != SOL_REJECT_NONE && plan->n_flags < SOL_MAX_FLAGS) {
      PetscCall(SolEntryCheck(planner->file, &entry, plan->layout.frame, &plan->provenance));
      plan->flags[plan->n_flags]   = entry;
      plan->rules[plan->n_flags++] = rule;
      continue;
    }
    SolEntryText(planner->file, &entry, SOL_ITSELF, "units", 0, text);
    if (!text[0] && !planner->file->parts[0].ours && scans++ < MAX_SCANS) PetscCall(See(planner, &entry, &seen));
    SolEntryText(planner->file, &entry, SOL_ITSELF, "flag_meanings", 0, text);
    if (!text[0] && !SolLooksLikeFlags(entry.key, seen)) continue;
    if (strcmp(entry.key, "mask") == 0)
      SolProvenanceNote(&plan->provenance, "%s is not used unless -mask names it", entry.path);
    (void)snprintf(text, sizeof(text), "array %s", entry.path);
    SolWarnUnusedFlags(&plan->provenance, text, entry.path);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlannerPoints(const SolPlanner *planner, const SolEntry *own)
{
  const SolReadOptions *options = &planner->options;
  SolArrayPlan         *plan    = planner->plan;

  PetscFunctionBegin;
  PetscCall(PlanNamed(planner, "-mask", options->mask, own, &plan->mask));
  PetscCall(PlanFactor(planner, "-weight", options->weight, &plan->weight));
  PetscCall(PlanFactor(planner, "-anelastic", options->anelastic, &plan->anelastic));
  PetscCall(PlanNamed(planner, "-source", options->source, NULL, &plan->source));
  PetscCall(PlanNamedFlags(planner, "-valid", options->valid, SOL_REJECT_NONPOSITIVE));
  PetscCall(PlanNamedFlags(planner, "-invalid", options->invalid, SOL_REJECT_NONZERO));
  if (plan->location == SOL_LOCATION_INNER_FACES)
    PetscCheck(!plan->n_flags, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "A PetIBM solution can have no gaps: leave out -valid and -invalid");
  else if (!SolTrustsAll(options)) PetscCall(FindFlags(planner));
  PetscFunctionReturn(PETSC_SUCCESS);
}
