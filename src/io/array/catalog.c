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
    if (entry->array.rank >= 0) SolListAppend(list, " ", SolArrayShape(&entry->array, shape));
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

    if (other->array.rank < 0 || other->hidden || other->part != entry->part) continue;
    if (!SolWordIn(other->key, keys) || Closeness(entry, other) < best) continue;
    rival    = Closeness(entry, other) == best ? *nearest : NULL;
    best     = Closeness(entry, other);
    *nearest = other;
  }
  SolFileCheck(!rival || !option, "%s: both %s and %s could go with %s: choose with %s", catalog->name, rival->path,
               (*nearest)->path, entry->path, option);
  if (rival) *nearest = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCatalogCheckNumeric(const SolCatalog *catalog, const SolEntry *entry)
{
  PetscFunctionBegin;
  SolFileCheck(entry->array.rank >= 0, "%s: %s is a broken link, or not an array of real numbers with up to %d indices",
               catalog->name, entry->path, SOL_MAX_RANK);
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
