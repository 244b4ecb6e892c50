/* Finds arrays by the names that users give, and by their place beside others. */
#include <ctype.h>

#include "io/array/catalog.h"

PetscBool SolWordIn(const char word[], const char words[])
{
  for (const char *at = words; *at; at += strspn(at, " ")) {
    const size_t length = strcspn(at, " ");

    if (length == strlen(word) && strncmp(at, word, length) == 0) return PETSC_TRUE;
    at += length;
  }
  return PETSC_FALSE;
}

/* Of a path that is too long, the end tells most. */
static const char *Tail(const char path[])
{
  return strlen(path) < SOL_PATH_LENGTH ? path : path + strlen(path) - (SOL_PATH_LENGTH - 1);
}

PetscErrorCode SolCatalogAdd(SolCatalog *catalog, const char path[], const SolEntry *model, SolEntry **added)
{
  SolEntry entry = *model;

  PetscFunctionBegin;
  entry.part  = entry.pick ? entry.part : catalog->part;
  entry.group = 0;
  (void)snprintf(entry.path, sizeof(entry.path), "%s", Tail(path));
  for (size_t i = 0; entry.path[i]; i++) {
    if (iscntrl((unsigned char)entry.path[i])) entry.path[i] = '?'; /* messages stay on one line */
    if (entry.path[i] == '/') entry.group = i + 1;
  }
  SolNameKey(entry.path + entry.group, strlen(entry.path + entry.group), entry.key);
  if (catalog->n == catalog->capacity) {
    catalog->capacity = 2 * catalog->capacity + 8;
    PetscCall(PetscRealloc(catalog->capacity * sizeof(entry), &catalog->entries));
  }
  if (added) *added = &catalog->entries[catalog->n];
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

void SolEntryFullKey(const SolEntry *entry, char key[SOL_NAME_LENGTH])
{
  const size_t length = strlen(entry->path), kept = PetscMin(length, SOL_NAME_LENGTH - 1);

  SolNameKey(entry->path + length - kept, kept, key);
}

static int IsIn(const SolEntry *entry, int part)
{
  return part == SOL_ANY_PART || entry->part == part;
}

const SolEntry *SolCatalogAt(const SolCatalog *catalog, int part, const char path[])
{
  for (PetscInt i = 0; i < catalog->n; i++)
    if (IsIn(&catalog->entries[i], part) && strcmp(catalog->entries[i].path, path) == 0) return &catalog->entries[i];
  return NULL;
}

/* Of two names with one key, as u and U, the one whose case is that of `entry` is taken. */
const SolEntry *SolCatalogBeside(const SolCatalog *catalog, const SolEntry *entry, const char key[])
{
  const SolEntry *found = NULL;

  for (PetscInt i = 0; i < catalog->n; i++) {
    const SolEntry *other = &catalog->entries[i];

    if (other->group != entry->group || other->part != entry->part || other->hidden) continue;
    if (strcmp(other->key, key) != 0 || strncmp(other->path, entry->path, entry->group) != 0) continue;
    if (!found ||
        !isupper((unsigned char)other->path[other->group]) == !isupper((unsigned char)entry->path[entry->group]))
      found = other;
  }
  return found;
}

void SolListAppend(char list[SOL_LIST_LENGTH], const char separator[], const char item[])
{
  const size_t used = strlen(list), room = SOL_LIST_LENGTH - used;

  if ((size_t)snprintf(list + used, room, "%s%s", used ? separator : "", item) >= room)
    memcpy(list + SOL_LIST_LENGTH - sizeof("..."), "...", sizeof("..."));
}

const char *SolListNext(const char names[], char name[PETSC_MAX_PATH_LEN])
{
  const size_t length = strcspn(names, ",");

  (void)snprintf(name, PETSC_MAX_PATH_LEN, "%.*s", (int)length, names);
  return names[length] ? names + length + 1 : NULL;
}

const char *SolCatalogContents(const SolCatalog *catalog, int part, char list[SOL_LIST_LENGTH])
{
  list[0] = '\0';
  for (PetscInt i = 0; i < catalog->n; i++) {
    const SolEntry *entry = &catalog->entries[i];
    char            shape[SOL_SHAPE_LENGTH];

    if (entry->hidden || entry->pick || !IsIn(entry, part)) continue;
    SolListAppend(list, ", ", entry->path);
    if (entry->array.rank >= 0) SolListAppend(list, " ", SolFileArrayShape(&entry->array, shape));
    else if (entry->fault == SOL_FAULT_DAMAGE) SolListAppend(list, " ", "(damaged)");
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

/* Whether each index of some coordinates is as long as one of a field's, or one longer, as its edges are. */
static int MayFit(const SolFileArray *coordinates, const SolFileArray *field)
{
  for (int i = 0; i < coordinates->rank; i++) {
    int found = coordinates->shape[i] == 1;

    for (int j = 0; j < field->rank; j++) found = found || llabs(coordinates->shape[i] - field->shape[j]) <= 1;
    if (!found) return 0;
  }
  return 1;
}

/* How well `other` goes with `entry`, or 0 if it is no candidate. Nearness counts first, and then for coordinates a
   shape that fits. */
static size_t Merit(const SolEntry *entry, const SolEntry *other, int coordinates)
{
  if (other->hidden || other->part != entry->part) return 0;
  if (!coordinates) return other->array.rank < 0 ? 0 : Closeness(entry, other);
  if (other->array.rank < 0) return other->fault >= SOL_FAULT_LINK ? 2 * Closeness(entry, other) : 0;
  return SolFileArraySize(&other->array) < 2 ? 0 : 2 * Closeness(entry, other) + MayFit(&other->array, &entry->array);
}

/* The entry of the highest merit with one of the keys. *rival gets another that is as good, or NULL. */
static const SolEntry *Best(const SolCatalog *catalog, const SolEntry *entry, const char keys[], int coordinates,
                            const SolEntry **rival)
{
  const SolEntry *found = NULL;
  size_t          best  = 1;

  *rival = NULL;
  for (const SolEntry *other = catalog->entries; other < catalog->entries + catalog->n; other++) {
    const size_t merit = SolWordIn(other->key, keys) ? Merit(entry, other, coordinates) : 0;

    if (merit < best) continue;
    *rival = merit == best ? found : NULL;
    best   = merit;
    found  = other;
  }
  return found;
}

const SolEntry *SolCatalogNearest(const SolCatalog *catalog, const SolEntry *entry, const char keys[])
{
  const SolEntry *rival, *nearest = Best(catalog, entry, keys, 0, &rival);

  return rival ? NULL : nearest;
}

PetscErrorCode SolCatalogNearestCoordinates(const SolCatalog *catalog, const SolEntry *entry, const char keys[],
                                            const SolEntry **nearest)
{
  const SolEntry *rival;

  PetscFunctionBegin;
  *nearest = Best(catalog, entry, keys, 1, &rival);
  SolFileCheck(!rival, "%s: both %s and %s could go with %s: choose with -input_coordinates", catalog->name,
               rival->path, (*nearest)->path, entry->path);
  if (*nearest) PetscCall(SolCatalogCheckNumeric(catalog, *nearest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCatalogCheckNumeric(const SolCatalog *catalog, const SolEntry *entry)
{
  static const char *const faults[] = {
      [SOL_FAULT_TYPE]  = "is not an array of real numbers: choose another, or save it as floats",
      [SOL_FAULT_EMPTY] = "is empty: choose another array",
      [SOL_FAULT_COMPLEX] =
          "is complex, and a field needs real numbers: save its real part, or transform it to positions",
      [SOL_FAULT_CELLS]  = "is a cell array in MATLAB 7.3, which is not read: save the file with -v7",
      [SOL_FAULT_RANK]   = "has more than 6 indices: save it without those that a field does not need",
      [SOL_FAULT_LINK]   = "is a broken link: put the file or the dataset that it leads to back in its place",
      [SOL_FAULT_DAMAGE] = "is damaged, cut off or encrypted: write the file again"};

  PetscFunctionBegin;
  SolFileCheck(entry->array.rank >= 0, "%s: %s %s", catalog->name, entry->path, faults[entry->fault]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int EndsWith(const SolEntry *entry, int part, const char name[])
{
  const size_t length = strlen(entry->path), before = length - strlen(name);

  if (entry->hidden || !IsIn(entry, part) || length <= strlen(name)) return 0;
  return (entry->path[before - 1] == '/' || before == entry->group) && strcmp(entry->path + before, name) == 0;
}

PetscInt SolCatalogMatch(const SolCatalog *catalog, int part, const char name[], const SolEntry **found)
{
  PetscInt matches = 0;

  *found = SolCatalogAt(catalog, part, Tail(name));
  if (!*found && name[0] == '/') *found = SolCatalogAt(catalog, part, name + 1);
  if (*found && !(*found)->hidden) return 1;
  for (PetscInt i = 0; i < catalog->n; i++)
    if (EndsWith(&catalog->entries[i], part, name)) *found = &catalog->entries[i], matches++;
  return matches;
}

PetscErrorCode SolCatalogFind(const SolCatalog *catalog, int part, const char option[], const char name[],
                              const SolEntry **found)
{
  const PetscInt matches               = SolCatalogMatch(catalog, part, name, found);
  char           list[SOL_LIST_LENGTH] = "";

  PetscFunctionBegin;
  SolFileCheck(matches > 0, "%s has no '%s' for %s; it holds %s", catalog->name, name, option,
               SolCatalogContents(catalog, part, list));
  for (PetscInt i = 0; matches > 1 && i < catalog->n; i++)
    if (EndsWith(&catalog->entries[i], part, name)) SolListAppend(list, ", ", catalog->entries[i].path);
  SolFileCheck(matches == 1, "%s has more than one '%s': give %s one of %s", catalog->name, name, option, list);
  PetscCall(SolCatalogCheckNumeric(catalog, *found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCatalogSelect(const SolCatalog *catalog, const char option[], const char names[], PetscBool apart,
                                SolSelection *selection)
{
  PetscFunctionBegin;
  selection->n = 0;
  for (const char *rest = names; rest; selection->n++) {
    char name[PETSC_MAX_PATH_LEN];

    PetscCheck(selection->n < 3, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s %s names more than 3 arrays", option,
               names);
    rest = SolListNext(rest, name);
    PetscCall(SolCatalogFind(catalog, apart ? (int)selection->n : SOL_ANY_PART, option, name,
                             &selection->entries[selection->n]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
