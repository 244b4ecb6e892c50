/* Chooses the arrays of the velocity: by -input_fields, by a usual or a standard name, by a common stem, or as the
   only vector. */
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

/* What our own outputs add, and a number or a list, is no velocity. A broken link or a complex array may have been. */
static int MayBeField(const SolEntry *entry)
{
  int indices = 0;

  for (int i = 0; i < entry->array.rank; i++) indices += entry->array.shape[i] > 1;
  if (entry->hidden || entry->pick || (entry->array.rank < 0 ? entry->fault < SOL_FAULT_COMPLEX : indices < 2))
    return 0;
  return strncmp(entry->path, "extended/", 9) != 0 && strncmp(entry->path, "xdmf/", 5) != 0;
}

static int HasTwoAxes(const SolFileArray *array)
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

    if (other && MayBeField(other)) return other;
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
  if (SolFileArrayCount(&entry->array, "xyz") == entry->array.rank) return 0;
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

/* PIVlab saves each stage of its work. The filtered vectors are the last that it has not smoothed. */
static SolSelection PivlabStage(const SolCatalog *catalog, PetscInt frame)
{
  static const char *const stages[][2] = {{"u_filtered", "v_filtered"}, {"u_original", "v_original"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(stages) && SolCatalogAt(catalog, 0, "u_original"); i++) {
    const SolEntry *u = SolCatalogAt(catalog, 0, stages[i][0]), *v = SolCatalogAt(catalog, 0, stages[i][1]);

    /* The id of a series of cells tells whether this frame's is filled; see matlab.c. */
    if (u && v && MayBeField(u) && MayBeField(v) && (i > 0 || u->array.rank == 2 || u->id == frame + 1))
      return (SolSelection){2, {u, v}};
  }
  return (SolSelection){0};
}

static void ByStandardName(SolContainer *file, Candidates *candidates)
{
  for (const SolEntry *entry = file->catalog.entries; entry < file->catalog.entries + file->catalog.n; entry++)
    if (MayBeField(entry) && entry->part == 0) Propose(candidates, SolStandardVector(file, entry));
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
    const SolEntry     *entry = &catalog->entries[i];
    const SolFileArray *array = &entry->array;

    if (entry->part != part || !MayBeField(entry) || IsCoordinates(entry) || SolLooksLikeFlags(entry->key, 0)) continue;
    if (vector && SolFileArrayCount(array, "xyz") ? !SolFileArrayCount(array, "c") || SolFileArrayLength(array, 'c') > 3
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

/* A stem also finds a third component that lacks a standard name. */
static PetscErrorCode ByOtherNames(const SolPlanner *planner, Candidates *candidates)
{
  const SolCatalog *catalog = &planner->file->catalog;
  Candidates        stems   = {0};
  char              names[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  ByStandardName(planner->file, candidates);
  PetscCall(ByStem(catalog, &stems));
  if (!stems.n && Only(catalog, 0, 1)) Propose(&stems, (SolSelection){1, {Only(catalog, 0, 1)}});
  if (!candidates->n || (stems.n == 1 && SolStandardDirection(planner->file, stems.last.entries[0], NULL) == 0))
    *candidates = stems;
  if (candidates->n == 1)
    SolProvenanceNote(&planner->plan->provenance, "took %s, %s, for the velocity", Names(&candidates->last, names),
                      stems.n == 1 && stems.last.entries[0] == candidates->last.entries[0] ? "the only vector"
                                                                                           : "by standard_name");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any column of a list of points, in a file that holds no grid; the reader of tables will find the velocity. */
static SolSelection AnyColumn(const SolCatalog *catalog)
{
  const SolEntry *column = NULL;

  for (const SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++) {
    if (entry->part > 0) continue;
    if (HasTwoAxes(&entry->array)) return (SolSelection){0};
    if ((!column || SolFileArraySize(&entry->array) > SolFileArraySize(&column->array)) &&
        SolListedPoints(catalog, entry))
      column = entry;
  }
  return (SolSelection){column != NULL, {column}};
}

static PetscErrorCode Recognise(const SolPlanner *planner, SolSelection *velocity)
{
  const SolCatalog *catalog    = &planner->file->catalog;
  Candidates        candidates = {0};

  PetscFunctionBegin;
  ByUsualName(catalog, 0, &candidates);
  if (!candidates.n) Propose(&candidates, PivlabStage(catalog, planner->options.frame));
  if (!candidates.n) ByUsualName(catalog, 1, &candidates);
  const PetscInt usual = candidates.n;

  if (!usual) PetscCall(ByOtherNames(planner, &candidates));
  if (!candidates.n) Propose(&candidates, AnyColumn(catalog));
  if (!candidates.n) PetscCall(RefuseNameless(planner));
  SolFileCheck(candidates.n == 1, "%s holds more than one %s: choose with -input_fields %s%s", catalog->name,
               usual ? "velocity" : "vector", candidates.list, candidates.n == MAX_CANDIDATES ? " or ..." : "");
  *velocity = candidates.last;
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

    if (entry->part == part && (nameless || (MayBeField(entry) && (SolKeyStyle(entry->key, PETSC_FALSE, part) ||
                                                                   SolStandardDirection(file, entry, NULL) == part))))
      *found = entry, matches++;
  }
  if (matches == 1) PetscFunctionReturn(PETSC_SUCCESS);
  *found = Only(catalog, part, 0);
  SolFileCheck(*found,
               "%s does not tell which array is the component: name one for each file with -input_fields; it holds %s",
               file->parts[part].name, SolCatalogContents(catalog, part, list));
  for (int axis = 0; axis < 3 - last; axis++)
    SolFileCheck(!SolKeyStyle((*found)->key, PETSC_FALSE, axis) && SolStandardDirection(file, *found, NULL) != axis,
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

/* Whether an array such as E/x belongs to a vector, and not to a group such as grid or coordinates. */
static int IsInVector(const SolEntry *entry)
{
  char x[SOL_NAME_LENGTH], y[SOL_NAME_LENGTH];
  int  first[3];

  if (!entry->group || entry->pick || strlen(entry->key) != 1) return 0;
  SolEntryFullKey(entry, x);
  SolEntryFullKey(entry, y);
  x[strlen(x) - 1] = 'x';
  y[strlen(y) - 1] = 'y';
  return SolFindVectors(2, (const char *[]){x, y}, first, NULL);
}

/* B/x and B/r are no coordinates, and neither is the E/x beside them. */
static void HideComponents(SolCatalog *catalog, const SolSelection *velocity)
{
  const int grouped = IsCoordinates(velocity->entries[0]) || SolCoordinateKindOf(velocity->entries[0]->key, "");

  for (SolEntry *entry = catalog->entries; entry < catalog->entries + catalog->n; entry++) {
    int hide = grouped && HasTwoAxes(&entry->array) && IsInVector(entry);

    for (PetscInt c = 0; c < velocity->n; c++) hide = hide || entry == velocity->entries[c];
    if (hide && (IsCoordinates(entry) || SolCoordinateKindOf(entry->key, ""))) entry->key[0] = '\0';
  }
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
  plan->listed = files == 1 && !nameless ? SolListedPoints(&planner->file->catalog, velocity.entries[0]) : 0;
  plan->arrays = velocity.n;
  for (PetscInt c = 0; c < velocity.n; c++) {
    PetscCall(SolCatalogCheckNumeric(&planner->file->catalog, velocity.entries[c]));
    plan->velocity[c] = *velocity.entries[c];
  }
  HideComponents(&planner->file->catalog, &velocity);
  if (!nameless)
    PetscCall(PetscStrncpy(plan->provenance.fields, Names(&velocity, names), sizeof(plan->provenance.fields)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
