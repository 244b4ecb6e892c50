/* NumPy's .npz as a container: a zip archive of .npy files, through libzip. One member at a time is in memory. */
#include "io/array/container.h"

#ifndef SOL_HAVE_ZIP
const SolFormat SolNpzFormat = {.title = "a zip archive, as .npz is", .absent = "libzip: unpack it to .npy files"};
#else
  #include <sys/stat.h>
  #include <zip.h>

  #include "io/numpy/numpy.h"

typedef struct {
  zip_t     *zip;
  PetscInt64 id; /* of the member in `bytes` */
  SolBytes   bytes;
  SolView    view;
  SolFault   fault;
  PetscBool  changed;
} State;

static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  State *state;
  int    error = 0;

  PetscFunctionBegin;
  PetscCall(PetscNew(&state));
  part->state = state;
  *state      = (State){.zip = zip_open(path, writable ? 0 : ZIP_RDONLY, &error), .id = -1};
  SolFileCheck(state->zip, "%s is a zip archive, as .npz is, that is cut off or damaged", part->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A changed member is packed as it was. */
static int Save(const State *state)
{
  zip_stat_t    member;
  zip_source_t *source = zip_source_buffer(state->zip, state->bytes.data, state->bytes.size, 0);

  if (!source || zip_stat_index(state->zip, state->id, 0, &member) ||
      zip_file_replace(state->zip, state->id, source, 0)) {
    zip_source_free(source);
    return 0;
  }
  return !zip_set_file_compression(state->zip, state->id, member.comp_method, 0) && !zip_close(state->zip);
}

static PetscErrorCode Close(SolFilePart *part)
{
  State    *state                   = part->state;
  const int saved                   = state->changed && Save(state);
  char      reason[SOL_PATH_LENGTH] = "";

  PetscFunctionBegin;
  if (state->changed && !saved) (void)snprintf(reason, sizeof(reason), "%s", zip_strerror(state->zip));
  if (state->zip && !saved) zip_discard(state->zip);
  PetscCall(SolBytesDestroy(&state->bytes));
  PetscCheck(!reason[0], PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write the copy of %s: %s", part->name, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unpacks up to `most` bytes of a member. Reading past its end makes the library compare the checksum. */
static PetscErrorCode Unpack(const SolFilePart *part, const char name[], PetscInt64 id, size_t most, size_t *size)
{
  State      *state = part->state;
  zip_stat_t  member;
  struct stat file;

  PetscFunctionBegin;
  state->id = -1;
  PetscCall(SolBytesDestroy(&state->bytes));
  SolFileCheck(!zip_stat_index(state->zip, id, 0, &member) && !stat(part->name, &file) &&
                   (double)member.size <= SOL_BEST_RATIO * (double)file.st_size,
               "%s is damaged, and cannot hold %s", part->name, name);
  *size               = member.size;
  const size_t wanted = PetscMin(most, *size);

  PetscCall(SolSerialCheckMemory((double)wanted));
  PetscCall(PetscMalloc1(wanted + 1, &state->bytes.data));
  state->bytes.size  = wanted;
  zip_file_t *stream = zip_fopen_index(state->zip, id, 0);
  const int   whole  = stream && zip_fread(stream, state->bytes.data, wanted) == (zip_int64_t)wanted &&
                    (wanted < *size || zip_fread(stream, state->bytes.data + wanted, 1) == 0);

  if (stream) (void)zip_fclose(stream);
  SolFileCheck(whole, "%s: %s is damaged or encrypted", part->name, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Load(const SolFilePart *part, const char name[], PetscInt64 id, size_t most)
{
  State *state = part->state;
  size_t size  = 0;
  char   where[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (state->id == id) PetscFunctionReturn(PETSC_SUCCESS);
  (void)snprintf(where, sizeof(where), "%s: %s", part->name, name);
  PetscCall(Unpack(part, name, id, most, &size));
  SolFileCheck(size <= SOL_MAX_ARRAY_BYTES || most < SOL_MAX_ARRAY_BYTES,
               "%s is larger than the limit of 16 GiB: use HDF5", where);
  PetscCall(SolNumpyParse(where, state->bytes.data, size, &state->view, &state->fault));
  if (size <= most) state->id = id;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A member that is damaged or holds no numbers is listed too, and is a fault only if it is wanted. */
static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  const State      *state = part->state;
  const zip_int64_t n = zip_get_num_entries(state->zip, 0), before = catalog->n;

  PetscFunctionBegin;
  SolFileCheck(n <= SOL_MAX_ENTRIES, "%s has more than %d members, which is the limit", part->name, SOL_MAX_ENTRIES);
  for (zip_int64_t id = 0; id < n; id++) {
    const char *member = zip_get_name(state->zip, id, 0);
    char        name[SOL_PATH_LENGTH];
    SolEntry   *entry;

    if (!member || !SolHasExtension(member, ".npy")) continue;
    (void)snprintf(name, sizeof(name), "%.*s", (int)(strlen(member) - strlen(".npy")), member);
    PetscCall(SolCatalogAdd(catalog, name, &(SolEntry){.id = id, .array.rank = -1}, &entry));
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    if (Load(part, entry->path, id, SOL_NUMPY_MAX_START)) entry->fault = SOL_FAULT_DAMAGE;
    else entry->array = state->view.array, entry->type = state->view.type, entry->fault = state->fault;
    PetscCall(PetscPopErrorHandler());
  }
  SolFileCheck(catalog->n > before, "%s is a zip archive without NumPy arrays, as .xlsx is: unpack it, or export CSV",
               part->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  PetscFunctionBegin;
  PetscCall(Load(part, entry->path, entry->id, SOL_MAX_ARRAY_BYTES));
  SolViewRead(&((State *)part->state)->view, slab, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An archive is opened anew for each member that is written. */
static PetscErrorCode Write(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, const double values[])
{
  State *state = part->state;

  PetscFunctionBegin;
  PetscCall(Load(part, entry->path, entry->id, SOL_MAX_ARRAY_BYTES));
  SolViewWrite(&state->view, slab, values);
  state->changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const SolFormat SolNpzFormat = {
    .title = "NumPy archive", .open = Open, .list = List, .read = Read, .close = Close, .write = Write};
#endif
