/* Dimension labels and dimension scales, as h5py, netCDF-4 and Dedalus write them. */
#include <hdf5.h>
#include <hdf5_hl.h>

#include "io/hdf5/plan.h"

/* Coordinates that are not Cartesian, and Dedalus's names for indices of coefficients. */
static const char *const FOREIGN_KEYS = "r theta phi lat lon latitude longitude kx ky kz tx ty tz";

typedef struct {
  const SolCatalog *catalog;
  PetscInt64        length;
  const SolEntry   *found;
} Search;

static herr_t TryScale(hid_t dataset, unsigned index, hid_t scale, void *context)
{
  Search *search                = context;
  char    path[SOL_PATH_LENGTH] = "";

  if (H5Iget_name(scale, path, sizeof(path)) <= 0) return 0;
  const SolEntry *entry = SolCatalogAt(search->catalog, path + 1);

  if (entry && entry->array.rank == 1 && entry->array.shape[0] == search->length) search->found = entry;
  return search->found != NULL;
}

/* The first scale of the right length. */
static const SolEntry *FirstScale(const SolHdf5 *file, const char path[], const SolArray *array, int index)
{
  const hid_t dataset = H5Dopen2(file->id, path, H5P_DEFAULT);
  Search      search  = {&file->catalog, array->shape[index], NULL};

  if (H5Aexists(dataset, "DIMENSION_LIST") > 0) (void)H5DSiterate_scales(dataset, index, NULL, TryScale, &search);
  SolHdf5Release(dataset);
  return search.found;
}

/* netCDF gives a dimension without coordinates a scale of zeros, and says so in the scale's name. */
PetscBool SolHdf5IsPlaceholder(const SolHdf5 *file, const SolEntry *entry)
{
  char name[SOL_PATH_LENGTH];

  SolHdf5Text(file->id, entry->path, "NAME", 0, name, sizeof(name));
  return (PetscBool)(strstr(name, "not a netCDF variable") != NULL);
}

const SolEntry *SolHdf5Scale(const SolHdf5 *file, const SolEntry *entry, int index)
{
  const SolEntry *scale = index < 0 ? NULL : FirstScale(file, entry->path, &entry->array, index);

  return scale && !SolHdf5IsPlaceholder(file, scale) ? scale : NULL;
}

static char Letter(const char key[])
{
  for (PetscInt axis = 0; axis < 3; axis++)
    if (SolWordIn(key, SolAxisKeys[axis])) return SolAxisName(axis);
  if (SolWordIn(key, SOL_TIME_KEYS)) return 't';
  return SolWordIn(key, "c comp component components") ? 'c' : '\0';
}

/* The key of an index's label; if that means nothing, the key of its scale's title or name. */
static void IndexKey(const SolHdf5 *file, const char path[], const SolArray *array, int index, char key[SOL_KEY_LENGTH])
{
  const SolEntry *scale = FirstScale(file, path, array, index);
  char            text[SOL_PATH_LENGTH];

  SolHdf5Text(file->id, path, "DIMENSION_LABELS", index, text, sizeof(text));
  SolMakeKey(text, key);
  if (!scale || Letter(key) || SolWordIn(key, FOREIGN_KEYS)) return;
  SolHdf5Text(file->id, scale->path, "NAME", 0, text, sizeof(text));
  SolMakeKey(text, key);
  if (!Letter(key)) memcpy(key, scale->key, SOL_KEY_LENGTH);
}

PetscErrorCode SolHdf5Labels(const SolHdf5 *file, const SolReadOptions *options, const char path[], SolArray *array)
{
  PetscFunctionBegin;
  for (int i = 0; i < array->rank; i++) {
    char key[SOL_KEY_LENGTH];

    IndexKey(file, path, array, i, key);
    SolFileCheck(options->axis_order || !SolWordIn(key, FOREIGN_KEYS),
                 "%s: index %d of %s is labelled '%s', which is no Cartesian coordinate; -axis_order overrides labels",
                 file->name, i, path, key);
    if (SolArrayIndex(array, Letter(key)) < 0) array->order[i] = Letter(key);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
