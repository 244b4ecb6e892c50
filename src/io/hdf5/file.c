/* Opens and lists HDF5 files, and reads their attributes. Each rank opens a file by itself, without MPI-IO, so
   that a fault on one rank cannot leave the others waiting inside HDF5. */
#include <ctype.h>
#include <errno.h>
#include <sys/resource.h>
#include <sys/statvfs.h>

#include "io/hdf5/file.h"

enum { MAX_TEXTS = 16 };

void SolHdf5Silence(void)
{
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

/* Keeps the innermost message that says something; the system's own words if it quotes them. */
static herr_t KeepReason(unsigned depth, const H5E_error2_t *error, void *context)
{
  static const char quote[] = "error message = '";
  char             *reason  = context;

  if (reason[0] || !error->desc || strstr(error->func_name, "H5PL")) return 0;
  const char *system = strstr(error->desc, quote), *text = system ? system + strlen(quote) : error->desc;

  (void)snprintf(reason, SOL_REASON_LENGTH, "%.*s", (int)strcspn(text, system ? "'" : "\n"), text);
  return 0;
}

PetscBool SolHdf5Succeeded(hid_t result, char reason[SOL_REASON_LENGTH])
{
  if (result >= 0) return PETSC_TRUE;
  (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, KeepReason, reason);
  if (!reason[0]) (void)snprintf(reason, SOL_REASON_LENGTH, "HDF5 gives no reason");
  return PETSC_FALSE;
}

void SolHdf5ReleaseAll(size_t n, const hid_t ids[])
{
  for (size_t i = 0; i < n; i++)
    if (ids[i] > 0) (void)H5Idec_ref(ids[i]);
}

PetscBool SolHdf5Recognise(const char path[])
{
  SolHdf5Silence();
  return (PetscBool)(H5Fis_hdf5(path) > 0);
}

PetscErrorCode SolHdf5Open(const char path[], PetscBool writable, SolHdf5 *file)
{
  char reason[SOL_REASON_LENGTH] = "";

  PetscFunctionBegin;
  SolHdf5Silence();
  file->id = H5Fopen(path, writable ? H5F_ACC_RDWR : H5F_ACC_RDONLY, H5P_DEFAULT);
  PetscCheck(SolHdf5Succeeded(file->id, reason), PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s as HDF5: %s",
             file->name, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5With(const char path[], PetscErrorCode (*work)(SolHdf5 *, void *), void *context)
{
  SolHdf5 file = {.name = path, .catalog.name = path};

  PetscFunctionBegin;
  PetscCall(SolHdf5Open(path, PETSC_FALSE, &file));
  const PetscErrorCode code = work(&file, context);

  SolHdf5Release(file.id);
  PetscCall(SolCatalogReset(&file.catalog));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int SolHdf5LacksRoom(const char path[], double total, double more)
{
  struct statvfs disk;
  struct rlimit  limit;

  if (statvfs(path, &disk) == 0 && disk.f_blocks && more > (double)disk.f_bavail * (double)disk.f_frsize) return ENOSPC;
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 && total > (double)limit.rlim_cur ? EFBIG : 0;
}

static int IsNumeric(hid_t type)
{
  const H5T_class_t kind = H5Tget_class(type);

  return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM; /* h5py stores booleans as an enum */
}

/* h5py, MATLAB and netCDF all keep a complex number as a pair of floats. */
static SolFault FaultOf(hid_t dataset, hid_t type)
{
  if (IsNumeric(type)) return SOL_FAULT_EMPTY;
  if (H5Tget_class(type) == H5T_REFERENCE && H5Aexists(dataset, "MATLAB_class") > 0) return SOL_FAULT_CELLS;
  const int pair = H5Tget_class(type) == H5T_COMPOUND && H5Tget_nmembers(type) == 2;

  return pair && H5Tget_member_class(type, 0) == H5T_FLOAT && H5Tget_member_class(type, 1) == H5T_FLOAT
             ? SOL_FAULT_COMPLEX
             : SOL_FAULT_TYPE;
}

static SolEntry Describe(hid_t dataset)
{
  const hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
  hsize_t     shape[H5S_MAX_RANK];
  const int   rank  = H5Sget_simple_extent_dims(space, shape, NULL);
  const char  kind  = (char)(H5Tget_class(type) == H5T_FLOAT ? 'f' : H5Tget_sign(type) == H5T_SGN_2 ? 'i' : 'u');
  SolEntry    entry = {.array.rank = rank, .type = {kind, (int)PetscMin(H5Tget_size(type), 8), PETSC_FALSE}};

  if (!IsNumeric(type) || rank < 0 || H5Sget_simple_extent_type(space) == H5S_NULL ||
      H5Aexists(dataset, "MATLAB_empty") > 0)
    entry = (SolEntry){.array.rank = -1, .fault = FaultOf(dataset, type)};
  else if (rank > SOL_MAX_RANK) entry = (SolEntry){.array.rank = -1, .fault = SOL_FAULT_RANK};
  for (int i = 0; i < entry.array.rank; i++) entry.array.shape[i] = (PetscInt64)PetscMin(shape[i], INT64_MAX - 1);
  SolHdf5Release(type, space);
  return entry;
}

/* openPMD keeps a constant component as a group with the attributes "value" and "shape". Any other has the rank 0. */
static SolEntry DescribeConstant(hid_t group)
{
  SolEntry  entry = {.type = SOL_DOUBLE, .id = SOL_HDF5_CONSTANT};
  double    value, shape[SOL_MAX_RANK];
  const int rank =
      SolHdf5Numbers(group, ".", "value", 1, &value) ? SolHdf5Numbers(group, ".", "shape", SOL_MAX_RANK, shape) : 0;

  for (int i = 0; i < rank; i++) entry.array.shape[i] = (PetscInt64)fmin(fmax(shape[i], 0), INT_MAX);
  entry.array.rank = rank;
  return entry;
}

/* A link that leads nowhere is listed too: a lost w must not turn a 3D field into a 2D one. */
static herr_t AddLink(hid_t root, const char path[], const H5L_info_t *link, void *context)
{
  SolCatalog *catalog = context;

  if (path[0] == '#') return 0; /* MATLAB's own groups */
  const hid_t    object     = H5Oopen(root, path, H5P_DEFAULT);
  const int      is_dataset = object >= 0 && H5Iget_type(object) == H5I_DATASET;
  const SolEntry entry      = is_dataset    ? Describe(object)
                              : object >= 0 ? DescribeConstant(object)
                                            : (SolEntry){.array.rank = -1, .fault = SOL_FAULT_LINK};

  SolHdf5Release(object);
  if ((is_dataset || entry.array.rank) && SolCatalogAdd(catalog, path, &entry, NULL)) return -1;
  return catalog->n > SOL_MAX_ENTRIES;
}

PetscErrorCode SolHdf5ListInto(const SolHdf5 *file, SolCatalog *catalog)
{
  char reason[SOL_REASON_LENGTH] = "";

  PetscFunctionBegin;
  SolFileCheck(SolHdf5Succeeded(H5Lvisit(file->id, H5_INDEX_NAME, H5_ITER_INC, AddLink, catalog), reason),
               "%s is damaged: %s", file->name, reason);
  SolFileCheck(catalog->n <= SOL_MAX_ENTRIES, "%s has more than %d datasets, which is the limit", file->name,
               SOL_MAX_ENTRIES);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5List(SolHdf5 *file)
{
  return SolHdf5ListInto(file, &file->catalog);
}

int SolHdf5Numbers(hid_t location, const char object[], const char name[], int most, double values[])
{
  const hid_t attribute = H5Aopen_by_name(location, object, name, H5P_DEFAULT, H5P_DEFAULT);

  if (attribute < 0) return 0;
  const hid_t    type = H5Aget_type(attribute), space = H5Aget_space(attribute);
  const hssize_t n    = H5Sget_simple_extent_npoints(space);
  const int      read = IsNumeric(type) && n > 0 && n <= most && H5Aread(attribute, H5T_NATIVE_DOUBLE, values) >= 0;

  SolHdf5Release(type, space, attribute);
  return read ? (int)n : 0;
}

static void ReadVariableText(hid_t attribute, hid_t type, int index, char text[], size_t size)
{
  char *texts[MAX_TEXTS] = {NULL};

  if (H5Aread(attribute, type, texts) >= 0 && texts[index]) (void)snprintf(text, size, "%s", texts[index]);
  for (int i = 0; i < MAX_TEXTS; i++) (void)H5free_memory(texts[i]);
}

static void ReadFixedText(hid_t attribute, hid_t type, int index, char text[], size_t size)
{
  char         texts[MAX_TEXTS * SOL_PATH_LENGTH];
  const size_t length = H5Tget_size(type);

  if (length <= SOL_PATH_LENGTH && H5Aread(attribute, type, texts) >= 0)
    (void)snprintf(text, size, "%.*s", (int)length, texts + index * length);
}

void SolHdf5Text(hid_t location, const char object[], const char name[], int index, char text[], size_t size)
{
  const hid_t attribute = H5Aopen_by_name(location, object, name, H5P_DEFAULT, H5P_DEFAULT);

  text[0] = '\0';
  if (attribute < 0) return;
  const hid_t    type = H5Aget_type(attribute), space = H5Aget_space(attribute);
  const hssize_t n = H5Sget_simple_extent_npoints(space);

  if (H5Tget_class(type) == H5T_STRING && index < n && n <= MAX_TEXTS)
    (H5Tis_variable_str(type) > 0 ? ReadVariableText : ReadFixedText)(attribute, type, index, text, size);
  for (char *at = text; *at; at++)
    if (iscntrl((unsigned char)*at)) *at = ' ';
  SolHdf5Release(type, space, attribute);
}
