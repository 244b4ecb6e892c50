/* Finds the parts of a dataset for which HDF5 would make up values. */
#include "io/hdf5/file.h"

/* One mapping of a virtual dataset. */
typedef struct {
  char file[PETSC_MAX_PATH_LEN], dataset[SOL_PATH_LENGTH];
} Source;

/* HDF5 tries the name as it is, then in the folder of the virtual file, then in the working directory. */
static hid_t OpenSourceFile(const SolHdf5 *file, const char name[])
{
  const char *slash = strrchr(file->name, '/'), *relative = name[0] == '/' ? strrchr(name, '/') + 1 : name;
  char        beside[2 * PETSC_MAX_PATH_LEN];

  if (strcmp(name, ".") == 0) return H5Freopen(file->id);
  (void)snprintf(beside, sizeof(beside), "%.*s%s", slash ? (int)(slash + 1 - file->name) : 0, file->name, relative);
  const char *const tries[] = {name, beside, relative};
  hid_t             source  = H5I_INVALID_HID;

  for (int i = name[0] != '/'; i < 3 && source < 0; i++) source = H5Fopen(tries[i], H5F_ACC_RDONLY, H5P_DEFAULT);
  return source;
}

/* Whether the source exists, and holds all that is mapped from it: a selection, or as a whole so many values. */
static int IsPresent(const SolHdf5 *file, const Source *source, hid_t selection, hssize_t values)
{
  const hid_t id = OpenSourceFile(file, source->file), dataset = H5Dopen2(id, source->dataset, H5P_DEFAULT);
  const hid_t space = H5Dget_space(dataset);
  hsize_t     shape[H5S_MAX_RANK], first[H5S_MAX_RANK], last[H5S_MAX_RANK];
  const int   rank    = H5Sget_simple_extent_dims(space, shape, NULL);
  int         present = rank >= 0 && H5Sget_simple_extent_npoints(space) >= values;

  /* A selection without an end has no count, and HDF5 cuts it to the source. */
  if (present && values >= 0 && H5Sget_select_type(selection) == H5S_SEL_HYPERSLABS &&
      H5Sget_simple_extent_ndims(selection) == rank && H5Sget_select_bounds(selection, first, last) >= 0)
    for (int i = 0; i < rank; i++) present = present && last[i] < shape[i];
  SolHdf5Release(space, dataset, id);
  return present;
}

/* Joins a selection with one frame of the array, and counts what is then selected. */
static hssize_t SelectFrame(hid_t selection, H5S_seloper_t how, int rank, const SolSlab *frame)
{
  hsize_t start[SOL_MAX_RANK], count[SOL_MAX_RANK];

  for (int i = 0; i < rank; i++) start[i] = frame->start[i], count[i] = frame->count[i];
  if (H5Sselect_hyperslab(selection, how, start, NULL, count, NULL) < 0) return 0;
  return H5Sget_select_npoints(selection);
}

/* Counts the values of the frame that have no source, and stops at a source that is missing. Sources may overlap, so
   each is taken away from what is left. */
static double CountUnmapped(const SolHdf5 *file, hid_t dataset, int rank, const SolSlab *frame, Source *missing)
{
  const hid_t properties = H5Dget_create_plist(dataset), unmapped = H5Dget_space(dataset);
  hssize_t    left     = SelectFrame(unmapped, H5S_SELECT_SET, rank, frame);
  size_t      mappings = 0;

  (void)H5Pget_virtual_count(properties, &mappings);
  for (size_t i = 0; i < mappings && !missing->file[0]; i++) {
    const hid_t    target = H5Pget_virtual_vspace(properties, i), origin = H5Pget_virtual_srcspace(properties, i);
    const hssize_t all = H5Sget_select_npoints(target), in_frame = SelectFrame(target, H5S_SELECT_AND, rank, frame);
    Source         source = {"", ""};

    (void)H5Pget_virtual_filename(properties, i, source.file, sizeof(source.file) - 1);
    (void)H5Pget_virtual_dsetname(properties, i, source.dataset, sizeof(source.dataset) - 1);
    /* With a numbered pattern of sources, HDF5 itself ends the dataset at the first that is missing. */
    const int pattern = strstr(source.file, "%b") || strstr(source.dataset, "%b");

    if (in_frame > 0 && !pattern && !IsPresent(file, &source, origin, all)) *missing = source;
    if (in_frame > 0 && left > 0 && H5Smodify_select(unmapped, H5S_SELECT_NOTB, target) >= 0)
      left = H5Sget_select_npoints(unmapped);
    SolHdf5Release(origin, target);
  }
  SolHdf5Release(unmapped, properties);
  return (double)left;
}

static int IsAllWritten(hid_t dataset, hid_t properties, const SolFileArray *array)
{
  hsize_t chunk[H5S_MAX_RANK], stored = 0;
  double  chunks = 1;

  if (H5Pget_layout(properties) != H5D_CHUNKED) return H5Dget_storage_size(dataset) > 0;
  const hid_t space = H5Dget_space(dataset);
  const int   known =
      H5Pget_chunk(properties, H5S_MAX_RANK, chunk) >= 0 && H5Dget_num_chunks(dataset, space, &stored) >= 0;

  SolHdf5Release(space);
  for (int i = 0; known && i < array->rank; i++) chunks *= ceil((double)array->shape[i] / (double)chunk[i]);
  return !known || (double)stored >= chunks;
}

PetscErrorCode SolHdf5CheckComplete(const SolHdf5 *file, const SolEntry *entry, const SolSlab *frame,
                                    SolProvenance *provenance)
{
  const hid_t dataset = H5Dopen2(file->id, entry->path, H5P_DEFAULT), properties = H5Dget_create_plist(dataset);
  Source      missing  = {"", ""};
  double      unmapped = 0;

  PetscFunctionBegin;
  if (H5Pget_layout(properties) == H5D_VIRTUAL)
    unmapped = CountUnmapped(file, dataset, entry->array.rank, frame, &missing);
  else if (!IsAllWritten(dataset, properties, &entry->array))
    SolProvenanceNote(provenance, "parts of %s were never written, and read as its fill value", entry->path);
  SolHdf5Release(properties, dataset);
  SolFileCheck(!missing.file[0], "%s: the virtual dataset %s needs %s of %s, which is missing or too small", file->name,
               entry->path, missing.dataset, missing.file);
  SolFileCheck(unmapped == 0, "%s: %.0f values of the virtual dataset %s are missing: no file is mapped to them",
               file->name, unmapped, entry->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
