/* Completes a catalog with arrays that no back end lists: the .npy files that options name, and picks. */
#include <ctype.h>
#include <unistd.h>

#include "io/array/plan.h"
#include "io/paths.h"

static PetscErrorCode AddPick(SolCatalog *catalog, const SolEntry *whole, int pick, const char key[])
{
  SolEntry entry = *whole, *added;
  char     path[SOL_PATH_LENGTH + 16];

  PetscFunctionBegin;
  entry.pick                            = pick + 1;
  entry.array.order[--entry.array.rank] = '\0';
  (void)snprintf(path, sizeof(path), "%s:%d", whole->path, pick);
  PetscCall(SolCatalogAdd(catalog, path, &entry, &added));
  (void)snprintf(added->key, sizeof(added->key), "%s", key);
  added->group = entry.group;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds to the catalog what an option may name besides its entries: a .npy file, or a pick such as "solution:2". */
static PetscErrorCode Admit(SolContainer *file, const SolReadOptions *options, const char name[])
{
  const char     *colon = name ? strrchr(name, ':') : NULL;
  const SolEntry *entry;
  char            stem[SOL_PATH_LENGTH];

  PetscFunctionBegin;
  if (!name || strcmp(name, "none") == 0 || SolCatalogMatch(&file->catalog, SOL_ANY_PART, name, &entry))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (colon && isdigit((unsigned char)colon[1]) && !colon[2]) {
    (void)snprintf(stem, sizeof(stem), "%.*s", (int)(colon - name), name);
    if (SolCatalogMatch(&file->catalog, SOL_ANY_PART, stem, &entry) == 1 && !entry->pick && entry->array.rank > 1 &&
        colon[1] - '0' < entry->array.shape[entry->array.rank - 1]) {
      file->catalog.entries[entry - file->catalog.entries].key[0] = '\0'; /* a state called X is no coordinate */
      PetscCall(AddPick(&file->catalog, entry, colon[1] - '0', ""));
    }
  } else if (SolHasExtension(name, ".npy") || (file->parts[0].format->nameless && access(name, F_OK) == 0))
    PetscCall(SolContainerAdd(file, &SolNpyFormat, name, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether each component of a vector rises along its own axis, and stays along the others. */
static PetscErrorCode Rises(SolContainer *file, const SolEntry *entry, int *rises)
{
  const int dim = entry->array.rank - 1;
  double    first[3], next[3];
  SolSlab   slab = {{0}, {1, 1, 1, 1}};

  PetscFunctionBegin;
  slab.count[dim] = dim;
  PetscCall(SolEntryRead(file, entry, &slab, first));
  *rises = 1;
  for (int axis = 0; axis < dim; axis++) {
    slab.start[dim - 1 - axis] = entry->array.shape[dim - 1 - axis] - 1;
    PetscCall(SolEntryRead(file, entry, &slab, next));
    slab.start[dim - 1 - axis] = 0;
    for (int c = 0; c < dim; c++) *rises = *rises && (c == axis ? next[c] > first[c] : next[c] == first[c]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc views the coordinates of a DMDA as one vector, often without a name. Then their values tell them from the
   field beside them. */
static PetscErrorCode SplitCoordinates(SolContainer *file)
{
  SolCatalog *catalog = &file->catalog;

  PetscFunctionBegin;
  for (PetscInt i = 0, n = catalog->n; i < n; i++) {
    const SolEntry entry = catalog->entries[i];
    const int      rank  = entry.array.rank;
    int            found = SolWordIn(entry.key, "coordinates coords");

    if (rank < 3 || entry.array.shape[rank - 1] > 3 || SolFileArraySize(&entry.array) == 0) continue;
    if (n > 1 && SolIsUnnamedVec(&entry) && entry.array.shape[rank - 1] == rank - 1 && !entry.array.order[0])
      PetscCall(Rises(file, &entry, &found));
    if (!found) continue;
    (void)snprintf(catalog->entries[i].key, sizeof(entry.key), "coordinates");
    if (SolCatalogBeside(catalog, &entry, "x")) continue;
    for (int axis = 0; axis < entry.array.shape[rank - 1]; axis++)
      PetscCall(AddPick(catalog, &entry, axis, (char[]){SolAxisName(axis), '\0'}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolContainerComplete(SolContainer *file, const SolReadOptions *options)
{
  const char *const lists[] = {options->fields, options->coordinates};
  const char *const names[] = {options->mask,   options->weight, options->anelastic,
                               options->source, options->valid,  options->invalid};
  char              name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(lists); i++)
    for (const char *rest = lists[i]; rest;) {
      rest = SolListNext(rest, name);
      PetscCall(Admit(file, options, name));
    }
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++) PetscCall(Admit(file, options, names[i]));
  PetscCall(SplitCoordinates(file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
