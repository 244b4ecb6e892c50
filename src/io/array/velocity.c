/* Chooses the arrays of the velocity: by -input_fields, by a usual name, by a common stem, or as the only vector. */
#include <ctype.h>

#include "io/array/plan.h"

enum { MAX_CANDIDATES = 6, MAX_STEMS = 1000 };

typedef struct {
  PetscInt     n;
  SolSelection last;
  char         list[SOL_LIST_LENGTH];
} Candidates;

static const char *Names(const SolSelection *selection, char list[SOL_LIST_LENGTH])
{
  list[0] = '\0';
  for (PetscInt i = 0; i < selection->n; i++) SolListAppend(list, ",", selection->entries[i]->path);
  return list;
}

static void Propose(Candidates *candidates, SolSelection found)
{
  char names[SOL_LIST_LENGTH];

  if (!found.n || candidates->n == MAX_CANDIDATES) return;
  candidates->n++;
  candidates->last = found;
  SolListAppend(candidates->list, " or ", Names(&found, names));
}

/* What our own outputs add, and what has too few indices, is no velocity. A broken link may have been one. */
static int MayBeField(const SolEntry *entry)
{
  if (entry->hidden || entry->pick || entry->array.rank == 0 || entry->array.rank == 1) return 0;
  return strncmp(entry->path, "extended/", 9) != 0 && strncmp(entry->path, "xdmf/", 5) != 0;
}

static int HasTwoAxes(const SolArray *array)
{
  int axes = 0;

  for (int i = 0; i < array->rank; i++) axes += array->shape[i] >= SOL_MIN_POINTS;
  return axes >= 2;
}

static const SolEntry *Companion(const SolCatalog *catalog, const SolEntry *entry, int style, int axis)
{
  for (PetscInt i = 0; i < catalog->n; i++) {
    const char     *key   = catalog->entries[i].key;
    const SolEntry *other = SolKeyStyle(key, PETSC_FALSE, axis) == style ? SolCatalogBeside(catalog, entry, key) : NULL;

    if (other) return other;
  }
  return NULL;
}

/* The entry's companions, if it is a first component: u with v, w or both. Means and the like yield to others. */
static SolSelection Components(const SolCatalog *catalog, const SolEntry *entry, int derived)
{
  const int    style = SolKeyStyle(entry->key, PETSC_FALSE, 0);
  SolSelection found = {1, {entry}};

  if (!style || (style >= SolKeyStyle("umean", PETSC_FALSE, 0)) != derived) return (SolSelection){0};
  for (int axis = 1; axis < 3; axis++)
    if ((found.entries[found.n] = Companion(catalog, entry, style, axis))) found.n++;
  return found.n > 1 ? found : (SolSelection){0};
}

/* A usual name, perhaps with a number as in Velocity_0001, and an index that can be the component. */
static int IsVector(const SolCatalog *catalog, const SolEntry *entry)
{
  char stem[SOL_NAME_LENGTH];
  int  has_component = 0;

  (void)snprintf(stem, sizeof(stem), "%s", entry->key);
  for (size_t i = strlen(stem); i > 0 && isdigit((unsigned char)stem[i - 1]); i--) stem[i - 1] = '\0';
  for (int i = 0; i < entry->array.rank; i++) has_component |= entry->array.shape[i] == 2 || entry->array.shape[i] == 3;
  if (!has_component || entry->array.rank < 3 || !SolWordIn(stem, "velocity velocities velocityfield vel uvw uv u v"))
    return 0;
  if (SolArrayCount(&entry->array, "xyz") == entry->array.rank) return 0;
  if (SolWordIn(entry->key, "u1 u2 u3")) return !SolCatalogBeside(catalog, entry, entry->key[1] == '1' ? "u2" : "u1");
  if (!SolWordIn(stem, "u v")) return 1;
  (void)snprintf(stem, sizeof(stem), "%c%s", entry->key[0] == 'u' ? 'v' : 'u', entry->key + 1);
  return !SolCatalogBeside(catalog, entry, stem);
}

static void ByUsualName(const SolCatalog *catalog, int derived, Candidates *candidates)
{
  for (PetscInt i = 0; i < catalog->n && candidates->n < MAX_CANDIDATES; i++) {
    const SolEntry *entry = &catalog->entries[i];

    if (!MayBeField(entry) || entry->part > 0) continue;
    const SolSelection found = Components(catalog, entry, derived);

    Propose(candidates, !found.n && IsVector(catalog, entry) ? (SolSelection){1, {entry}} : found);
  }
}

typedef struct {
  char            keys[MAX_STEMS][SOL_NAME_LENGTH];
  const char     *list[MAX_STEMS];
  const SolEntry *entries[MAX_STEMS];
  int             members[MAX_STEMS];
} Stems;

static PetscErrorCode ByStem(const SolCatalog *catalog, Candidates *candidates)
{
  Stems *stems;
  int    n = 0, first[3];

  PetscFunctionBegin;
  PetscCall(PetscNew(&stems));
  for (PetscInt i = 0; i < catalog->n && n < MAX_STEMS; i++) {
    const SolEntry *entry = &catalog->entries[i];

    if (!MayBeField(entry) || entry->part > 0 || (entry->array.rank > 0 && !HasTwoAxes(&entry->array))) continue;
    if (SolIsUnnamedVec(entry)) continue;
    SolEntryFullKey(entry, stems->keys[n]);
    stems->list[n]      = stems->keys[n];
    stems->entries[n++] = entry;
  }
  for (SolMeridional rz; candidates->n < MAX_CANDIDATES && !SolFindVectors(n, stems->list, first, NULL) &&
                         SolFindMeridional(n, stems->list, &rz);) {
    const SolEntry *const *entries = stems->entries;

    Propose(candidates,
            (SolSelection){rz.swirl < 0 ? 2 : 3,
                           {entries[rz.radial], entries[rz.axial], rz.swirl < 0 ? NULL : entries[rz.swirl]}});
    stems->list[rz.radial] = "";
  }
  for (int left = SolFindVectors(n, stems->list, first, NULL); left > 0 && candidates->n < MAX_CANDIDATES; left--) {
    SolSelection found = {0};

    for (int axis = 0; axis < 3; axis++) {
      if (first[axis] < 0) continue;
      found.entries[found.n++] = stems->entries[first[axis]];
      stems->list[first[axis]] = "";
    }
    Propose(candidates, found);
    (void)SolFindVectors(n, stems->list, first, NULL);
  }
  PetscCall(PetscFree(stems));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsCoordinates(const SolEntry *entry)
{
  for (int axis = 0; axis < 3; axis++)
    if (SolWordIn(entry->key, SolAxisKeys[axis])) return 1;
  return SolWordIn(entry->key, "coordinates coords");
}

/* The only array of a file that can be a field, or with `vector` all its components; or NULL. A vector whose
   component index the format does not fix must have no other field beside it. */
static const SolEntry *Only(const SolCatalog *catalog, int part, int vector)
{
  const SolEntry *only = NULL;

  for (PetscInt i = 0; i < catalog->n; i++) {
    const SolEntry *entry = &catalog->entries[i];
    const SolArray *array = &entry->array;

    if (entry->part != part || !MayBeField(entry) || IsCoordinates(entry) || SolLooksLikeFlags(entry->key, 0)) continue;
    if (vector && SolArrayCount(array, "xyz") ? !SolArrayCount(array, "c") || SolArrayLength(array, 'c') > 3
                                              : !HasTwoAxes(array))
      continue;
    if (only) return NULL;
    only = entry;
  }
  const PetscInt64 last = only ? only->array.shape[only->array.rank - 1] : 0;

  return !vector || last == 2 || last == 3 ? only : NULL;
}

static PetscErrorCode RefuseNameless(const SolPlanner *planner)
{
  const SolCatalog *catalog = &planner->file->catalog;
  char              list[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++)
    if (SolKeyIsCurvedComponent(entry->key))
      PetscCall(SolRefuseCurved(catalog->name, entry->path, "-input_fields and -geometry cartesian"));
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_UNEXPECTED,
          "%s has no velocity under a usual name: name it with -input_fields; the file holds %s", catalog->name,
          SolCatalogContents(catalog, 0, list));
}

static PetscErrorCode Recognise(const SolPlanner *planner, SolSelection *velocity)
{
  const SolCatalog *catalog    = &planner->file->catalog;
  SolProvenance    *provenance = &planner->plan->provenance;
  Candidates        candidates = {0};
  char              names[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  for (int derived = 0; derived < 2 && !candidates.n; derived++) ByUsualName(catalog, derived, &candidates);
  const PetscInt usual = candidates.n;

  if (!usual) PetscCall(ByStem(catalog, &candidates));
  if (!candidates.n && Only(catalog, 0, 1)) Propose(&candidates, (SolSelection){1, {Only(catalog, 0, 1)}});
  if (!candidates.n) PetscCall(RefuseNameless(planner));
  SolFileCheck(candidates.n == 1, "%s holds more than one %s: choose with -input_fields %s%s", catalog->name,
               usual ? "velocity" : "vector", candidates.list, candidates.n == MAX_CANDIDATES ? " or ..." : "");
  *velocity = candidates.last;
  if (!usual) SolProvenanceNote(provenance, "took %s, the only vector, for the velocity", Names(velocity, names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In a file of its own, a component has its usual name or is the only field. The second may be along z. */
static PetscErrorCode RecogniseComponent(SolContainer *file, int part, int last, const SolEntry **found)
{
  const SolCatalog *catalog = &file->catalog;
  int               matches = 0;
  char              list[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++) {
    const int nameless = file->parts[part].format->nameless;

    if (entry->part == part && (nameless || (MayBeField(entry) && SolKeyStyle(entry->key, PETSC_FALSE, part))))
      *found = entry, matches++;
  }
  if (matches == 1) PetscFunctionReturn(PETSC_SUCCESS);
  *found = Only(catalog, part, 0);
  SolFileCheck(*found,
               "%s does not tell which array is the component: name one for each file with -input_fields; it holds %s",
               file->parts[part].name, SolCatalogContents(catalog, part, list));
  for (int axis = 0; axis < 3 - last; axis++)
    SolFileCheck(!SolKeyStyle((*found)->key, PETSC_FALSE, axis),
                 "%s holds %s, but stands for the component along %c: give the files in the order of the axes, or "
                 "confirm with -input_fields",
                 file->parts[part].name, (*found)->path, SolAxisName(part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -input_fields may name a group or a stem, as "B" for B/x, B/y and B/z. */
static PetscErrorCode Select(SolPlanner *planner, PetscInt files, SolSelection *velocity)
{
  const SolCatalog *catalog = &planner->file->catalog;
  const char       *fields  = planner->options.fields;
  const SolEntry   *entry;
  char              names[3 * SOL_PATH_LENGTH] = "";

  PetscFunctionBegin;
  PetscCheck(!planner->file->parts[0].format->nameless || strchr(fields, ':'), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "%s is one array without a name: leave out -input_fields", planner->file->parts[0].name);
  for (const char *letter = "rxyz"; *letter; letter++) {
    char name[SOL_PATH_LENGTH];

    (void)snprintf(name, sizeof(name), "%s/%c", fields, *letter);
    if (SolCatalogMatch(catalog, 0, name, &entry))
      (void)snprintf(names + strlen(names), sizeof(names) - strlen(names), "%s%s", names[0] ? "," : "", name);
  }
  PetscCall(SolCatalogSelect(catalog, "-input_fields", names[0] ? names : fields, (PetscBool)(files > 1), velocity));
  planner->ordered = (PetscBool)(!names[0] && velocity->n > 1);
  PetscCheck(files == 1 || velocity->n == files, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-input_fields needs one name for each of the %d files", (int)files);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlannerVelocity(SolPlanner *planner)
{
  SolArrayPlan  *plan     = planner->plan;
  const PetscInt files    = plan->arrays;
  const int      nameless = planner->file->parts[0].format->nameless;
  SolSelection   velocity = {files, {NULL}};
  char           names[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  if (planner->options.fields) PetscCall(Select(planner, files, &velocity));
  else if (files == 1 && !nameless) PetscCall(Recognise(planner, &velocity));
  else
    for (int part = 0; part < files; part++)
      PetscCall(RecogniseComponent(planner->file, part, part == 1 && files == 2, &velocity.entries[part]));
  plan->arrays = velocity.n;
  for (PetscInt c = 0; c < velocity.n; c++) {
    PetscCall(SolCatalogCheckNumeric(&planner->file->catalog, velocity.entries[c]));
    plan->velocity[c] = *velocity.entries[c];
  }
  /* B/x and B/r are no coordinates. */
  for (PetscInt c = 0; c < velocity.n; c++)
    if (IsCoordinates(velocity.entries[c]) || SolCoordinateMeasure(velocity.entries[c]->key, ""))
      planner->file->catalog.entries[velocity.entries[c] - planner->file->catalog.entries].key[0] = '\0';
  if (!nameless)
    PetscCall(PetscStrncpy(plan->provenance.fields, Names(&velocity, names), sizeof(plan->provenance.fields)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
