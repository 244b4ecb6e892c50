/* HDF5 as a container, with the dimension labels and scales of h5py, netCDF-4 and Dedalus. */
#include <hdf5.h>
#include <hdf5_hl.h>

#include "io/array/container.h"
#include "io/hdf5/file.h"

typedef struct {
  SolHdf5   file;
  PetscBool writable;
} State;

static const SolHdf5 *File(const SolFilePart *part)
{
  return &((const State *)part->state)->file;
}

static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  State *state;

  PetscFunctionBegin;
  PetscCall(PetscNew(&state));
  *state      = (State){{.name = part->name}, writable};
  part->state = state;
  PetscCall(SolHdf5Open(path, writable, &state->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(SolFilePart *part)
{
  const State *state                     = part->state;
  char         reason[SOL_REASON_LENGTH] = "";

  PetscFunctionBegin;
  if (state->file.id >= 0) (void)SolHdf5Succeeded(H5Fclose(state->file.id), reason);
  PetscCheck(!state->writable || !reason[0], PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write the copy of %s: %s",
             part->name, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Numbers(SolFilePart *part, const char object[], const char name[], int most, double values[])
{
  return SolHdf5Numbers(File(part)->id, object[0] ? object : "/", name, most, values);
}

static int HasFloats(SolFilePart *part, const char object[], const char name[])
{
  const hid_t attribute = H5Aopen_by_name(File(part)->id, object, name, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t type      = H5Aget_type(attribute);
  const int   floats    = H5Tget_class(type) == H5T_FLOAT;

  SolHdf5Release(type, attribute);
  return floats;
}

static void Text(SolFilePart *part, const char object[], const char name[], int index, char text[SOL_PATH_LENGTH])
{
  SolHdf5Text(File(part)->id, object[0] ? object : "/", name, index, text, SOL_PATH_LENGTH);
}

/* netCDF gives a dimension without coordinates a scale of zeros, and says so in the scale's name. PETSc marks a series.
   MATLAB stores U(y, x, z) with its indices in reverse. */
static void Annotate(SolFilePart *part, SolEntry *entry)
{
  char   name[SOL_PATH_LENGTH] = "";
  double series                = 0;

  if (entry->array.rank == 1) Text(part, entry->path, "NAME", 0, name);
  entry->hidden = (PetscBool)(strstr(name, "not a netCDF variable") != NULL);
  if (entry->array.rank < 2) return;
  if (Numbers(part, entry->path, "timestepping", 1, &series) && series > 0) entry->array.order[0] = 't';
  if (Numbers(part, entry->path, "complex", 1, &series) && series > 0)
    entry->array.rank = -1, entry->fault = SOL_FAULT_COMPLEX;
  if (H5Aexists_by_name(File(part)->id, entry->path, "MATLAB_class", H5P_DEFAULT) > 0)
    part->title = "MATLAB 7.3", part->usual = "zxy";
}

/* Older versions of netCDF-4 mark only their dimensions. */
static PetscBool IsNetcdf(hid_t file, PetscInt n, const SolEntry entries[])
{
  int marked = H5Aexists(file, "_NCProperties") > 0 || H5Aexists(file, "_nc3_strict") > 0;

  for (const SolEntry *entry = entries; entry < entries + n && !marked; entry++)
    marked = entry->hidden ||
             (entry->array.rank == 1 && H5Aexists_by_name(file, entry->path, "_Netcdf4Dimid", H5P_DEFAULT) > 0);
  return (PetscBool)marked;
}

static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  const hid_t    id    = File(part)->id;
  const PetscInt first = catalog->n;

  PetscFunctionBegin;
  PetscCall(SolHdf5ListInto(File(part), catalog));
  if (H5Aexists(id, "_NCProperties") > 0) part->title = "HDF5, netCDF-4";
  if (H5Aexists(id, "handler_name") > 0) part->title = SOL_DEDALUS;
  if (H5Aexists(id, "openPMD") > 0) part->title = SOL_OPENPMD;
  part->ours = (PetscBool)(H5Aexists(id, "format_version") > 0 && H5Aexists(id, "options") > 0);
  for (PetscInt i = first; i < catalog->n; i++) Annotate(part, &catalog->entries[i]);
  const PetscBool netcdf = IsNetcdf(id, catalog->n - first, catalog->entries + first);

  for (PetscInt i = first; i < catalog->n; i++) catalog->entries[i].netcdf = netcdf;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads into `values`, or writes `written`. */
static PetscErrorCode Transfer(const SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[],
                               const double written[])
{
  char        reason[SOL_REASON_LENGTH] = "";
  const hid_t dataset                   = H5Dopen2(File(part)->id, entry->path, H5P_DEFAULT);
  hsize_t     start[SOL_MAX_RANK], count[SOL_MAX_RANK];

  PetscFunctionBegin;
  SolFileCheck(SolHdf5Succeeded(dataset, reason), "%s: cannot open %s: %s", part->name, entry->path, reason);
  for (int i = 0; i < entry->array.rank; i++) start[i] = slab->start[i], count[i] = slab->count[i];
  const hid_t space = H5Dget_space(dataset), memory = H5Screate_simple(entry->array.rank, count, NULL);

  if (!entry->array.rank ||
      SolHdf5Succeeded(H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL), reason))
    (void)SolHdf5Succeeded(written ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, written)
                                   : H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values),
                           reason);
  (void)SolHdf5Succeeded(H5Dclose(dataset), reason);
  SolHdf5Release(memory, space);
  PetscCheck(!reason[0], PETSC_COMM_SELF, written ? PETSC_ERR_FILE_WRITE : PETSC_ERR_FILE_READ, "%s: cannot %s %s: %s",
             part->name, written ? "write the copy of" : "read", entry->path, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  size_t n     = 1;
  double value = NAN;

  if (entry->id != SOL_HDF5_CONSTANT) return Transfer(part, entry, slab, values, NULL);
  (void)Numbers(part, entry->path, "value", 1, &value);
  for (int i = 0; i < entry->array.rank; i++) n *= (size_t)slab->count[i];
  for (size_t i = 0; i < n; i++) values[i] = value;
  return PETSC_SUCCESS;
}

/* The most by which writing a slab makes the file grow. A chunk that is compressed, or was never written, may need
   its full size anew. */
static double Growth(const SolFilePart *part, const SolEntry *entry, const SolSlab *slab)
{
  const hid_t  dataset = H5Dopen2(File(part)->id, entry->path, H5P_DEFAULT), properties = H5Dget_create_plist(dataset);
  const double whole = SolFileArraySize(&entry->array) * entry->type.size;
  const int    fixed = H5Pget_nfilters(properties) <= 0 && (double)H5Dget_storage_size(dataset) >= whole;
  hsize_t      chunk[H5S_MAX_RANK];
  const int    chunked = H5Pget_layout(properties) == H5D_CHUNKED && H5Pget_chunk(properties, H5S_MAX_RANK, chunk) > 0;
  double       bytes   = chunked ? entry->type.size : whole;

  SolHdf5Release(properties, dataset);
  for (int i = 0; chunked && i < entry->array.rank; i++) {
    const double side = (double)chunk[i], first = (double)slab->start[i], end = first + (double)slab->count[i];

    bytes *= side * (ceil(end / side) - floor(first / side));
  }
  return fixed ? 0 : 1.01 * bytes + SOL_METADATA_BYTES;
}

static PetscErrorCode Write(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, const double values[])
{
  char    path[PETSC_MAX_PATH_LEN] = "";
  hsize_t size                     = 0;

  PetscFunctionBegin;
  if (entry->id == SOL_HDF5_CONSTANT) PetscFunctionReturn(PETSC_SUCCESS); /* it was only carried through */
  (void)H5Fget_name(File(part)->id, path, sizeof(path));
  (void)H5Fget_filesize(File(part)->id, &size);
  const double growth  = Growth(part, entry, slab);
  const int    failure = SolHdf5LacksRoom(path, (double)size + growth, growth);

  PetscCheck(!failure, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "Cannot write the copy of %s, which may grow to %.3g MB: %s", part->name, ((double)size + growth) / 1e6,
             strerror(failure));
  PetscCall(Transfer(part, entry, slab, NULL, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Check(SolFilePart *part, const SolEntry *entry, const SolSlab *frame, SolProvenance *provenance)
{
  return entry->id == SOL_HDF5_CONSTANT ? PETSC_SUCCESS : SolHdf5CheckComplete(File(part), entry, frame, provenance);
}

/* Writing to a copy would reach through it to the user's other files. */
static PetscErrorCode CheckInside(const SolFilePart *part, const SolEntry *entry)
{
  const hid_t dataset = H5Dopen2(File(part)->id, entry->path, H5P_DEFAULT), properties = H5Dget_create_plist(dataset);
  char        names[2][PETSC_MAX_PATH_LEN] = {"", ""};

  PetscFunctionBegin;
  (void)H5Fget_name(File(part)->id, names[0], sizeof(names[0]));
  (void)H5Fget_name(dataset, names[1], sizeof(names[1]));
  const int inside = H5Pget_layout(properties) != H5D_VIRTUAL && H5Pget_external_count(properties) == 0 &&
                     strcmp(names[0], names[1]) == 0;

  SolHdf5Release(properties, dataset);
  PetscCheck(inside, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%s: %s is virtual or lies in another file, which -output_layout input would change: leave the option out",
             part->name, entry->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckWritable(SolFilePart *part, const SolEntry *entry, PetscBool changes)
{
  PetscFunctionBegin;
  if (entry->id != SOL_HDF5_CONSTANT) PetscFunctionReturn(CheckInside(part, entry));
  PetscCheck(!changes, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%s: %s is one constant, and cannot hold the result: leave out -output_layout input", part->name,
             entry->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int MayLose(SolFilePart *part, const SolEntry *entry)
{
  const hid_t dataset = H5Dopen2(File(part)->id, entry->path, H5P_DEFAULT), properties = H5Dget_create_plist(dataset);
  int         lossy = 0;

  for (int i = 0; i < H5Pget_nfilters(properties); i++) {
    const H5Z_filter_t filter = H5Pget_filter2(properties, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);

    lossy += filter != H5Z_FILTER_DEFLATE && filter != H5Z_FILTER_SHUFFLE && filter != H5Z_FILTER_FLETCHER32;
  }
  SolHdf5Release(properties, dataset);
  return lossy;
}

typedef struct {
  const SolCatalog *catalog;
  int               part;
  PetscInt64        length;
  const SolEntry   *found;
} Search;

static herr_t TryScale(hid_t dataset, unsigned index, hid_t scale, void *context)
{
  Search *search                = context;
  char    path[SOL_PATH_LENGTH] = "";

  if (H5Iget_name(scale, path, sizeof(path)) <= 0) return 0;
  const SolEntry *entry = SolCatalogAt(search->catalog, search->part, path + 1);

  if (entry && entry->array.rank == 1 && (entry->hidden || entry->array.shape[0] == search->length))
    search->found = entry;
  return search->found != NULL;
}

/* The label, or else the name of the first scale of the right length. */
static void Dimension(SolFilePart *part, const SolCatalog *catalog, const SolEntry *entry, int index,
                      SolDimension *dimension)
{
  const hid_t dataset = H5Dopen2(File(part)->id, entry->path, H5P_DEFAULT);
  Search      search  = {catalog, entry->part, entry->array.shape[index], NULL};

  if (H5Aexists(dataset, "DIMENSION_LIST") > 0) (void)H5DSiterate_scales(dataset, index, NULL, TryScale, &search);
  SolHdf5Release(dataset);
  Text(part, entry->path, "DIMENSION_LABELS", index, dimension->name);
  if (!search.found) return;
  if (!dimension->name[0])
    (void)snprintf(dimension->name, sizeof(dimension->name), "%s", search.found->path + search.found->group);
  if (!search.found->hidden) dimension->scale = search.found;
}

static PetscInt64 Chunk(SolFilePart *part, const SolEntry *entry, int index)
{
  const hid_t dataset = H5Dopen2(File(part)->id, entry->path, H5P_DEFAULT), properties = H5Dget_create_plist(dataset);
  hsize_t     chunk[H5S_MAX_RANK];
  const int chunked = H5Pget_layout(properties) == H5D_CHUNKED && H5Pget_chunk(properties, H5S_MAX_RANK, chunk) > index;

  SolHdf5Release(properties, dataset);
  return chunked ? (PetscInt64)chunk[index] : 1;
}

const SolFormat SolHdf5Format = {.title          = "HDF5",
                                 .parallel       = PETSC_TRUE,
                                 .open           = Open,
                                 .list           = List,
                                 .read           = Read,
                                 .close          = Close,
                                 .check          = Check,
                                 .write          = Write,
                                 .check_writable = CheckWritable,
                                 .numbers        = Numbers,
                                 .may_lose       = MayLose,
                                 .has_floats     = HasFloats,
                                 .text           = Text,
                                 .dimension      = Dimension,
                                 .chunk          = Chunk};
