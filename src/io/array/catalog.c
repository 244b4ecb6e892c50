/* Finds arrays by the names that users give and by the names that writers usually choose. */
#include <ctype.h>

#include "io/array/catalog.h"

enum { MAX_CANDIDATES = 6 };

static const char *const VECTOR_KEYS         = "velocity velocities velocityfield vel uvw uv u v";
static const char *const COMPONENT_KEYS[][3] = {
    {"u", "v", "w"},
    {"ux", "uy", "uz"},
    {"vx", "vy", "vz"},
    {"u1", "u2", "u3"},
    {"velx", "vely", "velz"},
    {"uvel", "vvel", "wvel"},
    {"velocityx", "velocityy", "velocityz"},
    {"xvelocity", "yvelocity", "zvelocity"},
    {"uvelocity", "vvelocity", "wvelocity"},
};

PetscBool SolWordIn(const char word[], const char words[])
{
  for (const char *at = words; *at; at += strspn(at, " ")) {
    const size_t length = strcspn(at, " ");

    if (length == strlen(word) && strncmp(at, word, length) == 0) return PETSC_TRUE;
    at += length;
  }
  return PETSC_FALSE;
}

void SolMakeKey(const char name[], char key[SOL_KEY_LENGTH])
{
  int length = 0;

  for (; *name && length < SOL_KEY_LENGTH - 1; name++)
    if (!strchr(" _-", *name)) key[length++] = (char)tolower((unsigned char)*name);
  key[length] = '\0';
}

PetscErrorCode SolCatalogAdd(SolCatalog *catalog, const char path[], const SolArray *array)
{
  SolEntry entry = {.array = *array};

  PetscFunctionBegin;
  for (size_t i = 0; path[i] && i < sizeof(entry.path) - 1; i++) {
    entry.path[i] = iscntrl((unsigned char)path[i]) ? '?' : path[i]; /* messages stay on one line */
    if (path[i] == '/') entry.group = i + 1;
  }
  SolMakeKey(entry.path + entry.group, entry.key);
  if (catalog->n == catalog->capacity) {
    catalog->capacity = 2 * catalog->capacity + 8;
    PetscCall(PetscRealloc(catalog->capacity * sizeof(entry), &catalog->entries));
  }
  catalog->entries[catalog->n++] = entry;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCatalogReset(SolCatalog *catalog)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(catalog->entries));
  catalog->n = catalog->capacity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const SolEntry *SolCatalogAt(const SolCatalog *catalog, const char path[])
{
  for (PetscInt i = 0; i < catalog->n; i++)
    if (strcmp(catalog->entries[i].path, path) == 0) return &catalog->entries[i];
  return NULL;
}

/* Of two names with one key, as u and U, the one whose case is that of `entry` is taken. */
const SolEntry *SolCatalogBeside(const SolCatalog *catalog, const SolEntry *entry, const char key[])
{
  const SolEntry *found = NULL;

  for (PetscInt i = 0; i < catalog->n; i++) {
    const SolEntry *other = &catalog->entries[i];

    if (other->group != entry->group || strcmp(other->key, key) != 0) continue;
    if (strncmp(other->path, entry->path, entry->group) != 0) continue;
    if (!found ||
        !isupper((unsigned char)other->path[other->group]) == !isupper((unsigned char)entry->path[entry->group]))
      found = other;
  }
  return found;
}

/* Adds to a list for a message; a list that overflows ends in "...". */
static void Append(char list[SOL_LIST_LENGTH], const char separator[], const char item[])
{
  const size_t used = strlen(list), room = SOL_LIST_LENGTH - used;

  if ((size_t)snprintf(list + used, room, "%s%s", used ? separator : "", item) >= room)
    memcpy(list + SOL_LIST_LENGTH - sizeof("..."), "...", sizeof("..."));
}

static const char *Contents(const SolCatalog *catalog, char list[SOL_LIST_LENGTH])
{
  list[0] = '\0';
  for (PetscInt i = 0; i < catalog->n; i++) {
    const SolEntry *entry = &catalog->entries[i];
    char            shape[SOL_SHAPE_LENGTH];

    Append(list, ", ", entry->path);
    if (entry->array.rank >= 0) Append(list, " ", SolArrayShape(&entry->array, shape));
  }
  return list[0] ? list : "no arrays";
}

/* More for each group shared with `entry`, and a little less for lying in a further group. */
static size_t Closeness(const SolEntry *entry, const SolEntry *other)
{
  size_t shared = 0;

  for (size_t i = 0; i < entry->group && entry->path[i] == other->path[i]; i++)
    if (entry->path[i] == '/') shared = i + 1;
  return 1 + 2 * shared + (shared == other->group);
}

PetscErrorCode SolCatalogNearest(const SolCatalog *catalog, const SolEntry *entry, const char keys[],
                                 const char option[], const SolEntry **nearest)
{
  const SolEntry *rival = NULL;
  size_t          best  = 0;

  PetscFunctionBegin;
  *nearest = NULL;
  for (PetscInt i = 0; i < catalog->n; i++) {
    const SolEntry *other = &catalog->entries[i];

    if (other->array.rank < 0 || !SolWordIn(other->key, keys) || Closeness(entry, other) < best) continue;
    rival    = Closeness(entry, other) == best ? *nearest : NULL;
    best     = Closeness(entry, other);
    *nearest = other;
  }
  SolFileCheck(!rival || !option, "%s: both %s and %s could go with %s: choose with %s", catalog->name, rival->path,
               (*nearest)->path, entry->path, option);
  if (rival) *nearest = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNumeric(const SolCatalog *catalog, const SolEntry *entry)
{
  PetscFunctionBegin;
  SolFileCheck(entry->array.rank >= 0, "%s: %s is a broken link, or not an array of real numbers with up to %d indices",
               catalog->name, entry->path, SOL_MAX_RANK);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNamed(const SolCatalog *catalog, const char option[], const char name[],
                                const SolEntry **found)
{
  char     list[SOL_LIST_LENGTH] = "";
  PetscInt matches               = 0;

  PetscFunctionBegin;
  *found = SolCatalogAt(catalog, name + (name[0] == '/'));
  if (*found) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < catalog->n; i++) {
    const char  *path   = catalog->entries[i].path;
    const size_t before = strlen(path) - strlen(name);

    if (strlen(path) <= strlen(name) || path[before - 1] != '/' || strcmp(path + before, name) != 0) continue;
    *found = &catalog->entries[i];
    matches++;
    Append(list, ", ", path);
  }
  SolFileCheck(matches > 0, "%s has no '%s' for %s; it holds %s", catalog->name, name, option, Contents(catalog, list));
  SolFileCheck(matches == 1, "%s has more than one '%s': give %s one of %s", catalog->name, name, option, list);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCatalogSelect(const SolCatalog *catalog, const char option[], const char names[], PetscInt most,
                                SolSelection *selection)
{
  PetscFunctionBegin;
  selection->n = 0;
  for (const char *at = names; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL) {
    const SolEntry *entry;
    char            name[SOL_PATH_LENGTH];

    PetscCheck(selection->n < most, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s %s names more than %d arrays", option,
               names, (int)most);
    (void)snprintf(name, sizeof(name), "%.*s", (int)strcspn(at, ","), at);
    PetscCall(FindNamed(catalog, option, name, &entry));
    PetscCall(CheckNumeric(catalog, entry));
    selection->entries[selection->n++] = entry;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The entry's usual companions, if it is a first component: u with v and perhaps w. */
static SolSelection Components(const SolCatalog *catalog, const SolEntry *entry)
{
  SolSelection found = {0};

  /* A u0 or a u4 shows that u1, u2, u3 are not x, y, z. */
  if (SolWordIn(entry->key, "u1") && (SolCatalogBeside(catalog, entry, "u0") || SolCatalogBeside(catalog, entry, "u4")))
    return found;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(COMPONENT_KEYS); i++) {
    if (strcmp(entry->key, COMPONENT_KEYS[i][0]) != 0) continue;
    found = (SolSelection){0, {entry}};
    for (int c = 1; c < 3; c++) found.entries[c] = SolCatalogBeside(catalog, entry, COMPONENT_KEYS[i][c]);
    if (found.entries[1]) found.n = found.entries[2] ? 3 : 2;
  }
  return found;
}

/* A usual name, perhaps with a number as in Velocity_0001, and an index that can be the component. */
static int IsVector(const SolCatalog *catalog, const SolEntry *entry)
{
  char stem[SOL_KEY_LENGTH];
  int  has_component = 0;

  (void)snprintf(stem, sizeof(stem), "%s", entry->key);
  for (size_t i = strlen(stem); i > 0 && isdigit((unsigned char)stem[i - 1]); i--) stem[i - 1] = '\0';
  for (int i = 0; i < entry->array.rank; i++) has_component |= entry->array.shape[i] == 2 || entry->array.shape[i] == 3;
  if (!has_component || entry->array.rank < 3 || !SolWordIn(stem, VECTOR_KEYS)) return 0;
  if (SolWordIn(entry->key, "u2 u3")) return !SolCatalogBeside(catalog, entry, "u1");
  if (SolWordIn(entry->key, "u v")) return !SolCatalogBeside(catalog, entry, entry->key[0] == 'u' ? "v" : "u");
  return 1;
}

static const char *Names(const SolSelection *selection, char list[SOL_LIST_LENGTH])
{
  list[0] = '\0';
  for (PetscInt i = 0; i < selection->n; i++) Append(list, ",", selection->entries[i]->path);
  return list;
}

/* Leaves `velocity` empty if no name is a usual one. */
static PetscErrorCode Recognise(const SolCatalog *catalog, SolSelection *velocity)
{
  char     list[SOL_LIST_LENGTH] = "", names[SOL_LIST_LENGTH];
  PetscInt candidates            = 0;

  PetscFunctionBegin;
  velocity->n = 0;
  for (PetscInt i = 0; i < catalog->n && candidates < MAX_CANDIDATES; i++) {
    const SolEntry *entry = &catalog->entries[i];

    if (entry->array.rank == 0 || entry->array.rank == 1 || strncmp(entry->path, "extended/", 9) == 0) continue;
    SolSelection found = Components(catalog, entry);

    if (!found.n && IsVector(catalog, entry)) found = (SolSelection){1, {entry}};
    if (!found.n) continue;
    *velocity = found;
    candidates++;
    Append(list, " or ", Names(&found, names));
  }
  SolFileCheck(candidates <= 1, "%s holds more than one velocity: choose with -input_fields %s%s", catalog->name, list,
               candidates == MAX_CANDIDATES ? " or ..." : "");
  for (PetscInt c = 0; c < velocity->n; c++) PetscCall(CheckNumeric(catalog, velocity->entries[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCatalogVelocity(const SolCatalog *catalog, const char fields[], const SolEntry *fallback,
                                  SolSelection *velocity, SolProvenance *provenance)
{
  char list[SOL_LIST_LENGTH];

  PetscFunctionBegin;
  if (fields) PetscCall(SolCatalogSelect(catalog, "-input_fields", fields, 3, velocity));
  else PetscCall(Recognise(catalog, velocity));
  if (!velocity->n) {
    SolFileCheck(fallback, "%s has no velocity under a usual name: name it with -input_fields; the file holds %s",
                 catalog->name, Contents(catalog, list));
    *velocity = (SolSelection){1, {fallback}};
    SolProvenanceNote(provenance, "took %s, the only vector array, for the velocity", fallback->path);
  }
  PetscCall(PetscStrncpy(provenance->fields, Names(velocity, list), sizeof(provenance->fields)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
