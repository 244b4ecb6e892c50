/* Classic netCDF as a container, through libnetcdf. netCDF-4 is HDF5, and is read as that. */
#include "io/array/container.h"

#ifndef SOL_HAVE_NETCDF
const SolFormat SolNetcdfFormat = {.title = "classic netCDF", .absent = "libnetcdf: convert it with nccopy -k nc4"};
#else
  #include <ctype.h>
  #include <errno.h>
  #include <fcntl.h>
  #include <netcdf.h>
  #include <unistd.h>

typedef struct {
  int       id;
  PetscBool open, writable;
} State;

static int Id(const SolFilePart *part)
{
  return ((const State *)part->state)->id;
}

/* The library takes a name that looks like a URL for one, and an absolute path never does. */
static PetscErrorCode Open(SolFilePart *part, const char path[], PetscBool writable)
{
  char   absolute[PATH_MAX];
  State *state;

  PetscFunctionBegin;
  PetscCall(PetscNew(&state));
  part->state = state;
  PetscCheck(realpath(path, absolute), PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s: %s", path,
             strerror(errno));
  const int status = nc_open(absolute, writable ? NC_WRITE : NC_NOWRITE, &state->id);

  PetscCheck(!status, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s as netCDF: %s", part->name,
             nc_strerror(status));
  *state = (State){state->id, PETSC_TRUE, writable};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Close(SolFilePart *part)
{
  const State *state  = part->state;
  const int    status = state->open ? nc_close(state->id) : 0;

  PetscFunctionBegin;
  PetscCheck(!status || !state->writable, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write the copy of %s: %s",
             part->name, nc_strerror(status));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SolValueType ValueType(int id, nc_type type)
{
  const int is_unsigned = type == NC_UBYTE || type == NC_USHORT || type == NC_UINT || type == NC_UINT64;
  size_t    size        = 0;

  (void)nc_inq_type(id, type, NULL, &size);
  return (SolValueType){type == NC_FLOAT || type == NC_DOUBLE ? 'f' : is_unsigned ? 'u' : 'i', (int)size, PETSC_FALSE};
}

/* The library reads zeros beyond the end of a file, and does not tell where a variable starts. So the header is walked
   here, to the offset that ends each variable's part of it. A count takes `word` bytes, and all is padded to four. */
typedef struct {
  int    id, word, offset_size;
  int    file;               /* a descriptor of our own */
  double at;                 /* in the header */
  double end;                /* of the values, but for the records after the first */
  double record_end, record; /* the same for the variables in records alone, and the size of a record */
  int    in_records;         /* their number */
  double last;               /* the size of the last of them in a record, which has no padding if it is alone */
} Walk;

static double Padded(double bytes)
{
  return 4 * ceil(bytes / 4);
}

static double AttributeBytes(int id, int variable, int word)
{
  double bytes = 4 + word;
  char   name[NC_MAX_NAME + 1];

  for (int i = 0; nc_inq_attname(id, variable, i, name) == NC_NOERR; i++) {
    nc_type type   = NC_CHAR;
    size_t  length = 0;

    (void)nc_inq_att(id, variable, name, &type, &length);
    bytes += 2 * word + 4 + Padded((double)strlen(name)) + Padded((double)length * ValueType(id, type).size);
  }
  return bytes;
}

/* Steps over a variable's part of the header, and returns where its values start. */
static double TakeStart(Walk *walk, int variable, const char name[], int rank)
{
  const SolValueType offset = {'u', walk->offset_size, (PetscBool)!SOL_BIG_ENDIAN};
  char               bytes[sizeof(uint64_t)];

  walk->at +=
      (3.0 + rank) * walk->word + 4 + Padded((double)strlen(name)) + AttributeBytes(walk->id, variable, walk->word);
  const ssize_t taken = pread(walk->file, bytes, (size_t)offset.size, (off_t)walk->at);

  walk->at += offset.size;
  return taken == offset.size ? SolValueAt(offset, bytes) : walk->at;
}

static PetscErrorCode AddVariable(Walk *walk, int variable, SolCatalog *catalog)
{
  SolEntry entry                 = {.id = variable, .netcdf = PETSC_TRUE};
  char     name[NC_MAX_NAME + 1] = "";
  int      dimensions[NC_MAX_VAR_DIMS], rank = 0, unlimited = -1;
  nc_type  type = NC_CHAR;

  PetscFunctionBegin;
  SolFileCheck(!nc_inq_varndims(walk->id, variable, &rank) && rank <= NC_MAX_VAR_DIMS &&
                   !nc_inq_var(walk->id, variable, name, &type, NULL, dimensions, NULL),
               "%s is damaged in its list of variables", catalog->name);
  (void)nc_inq_unlimdim(walk->id, &unlimited);
  entry.type           = ValueType(walk->id, type);
  const int in_records = rank > 0 && dimensions[0] == unlimited;
  double    bytes      = entry.type.size;

  for (int i = 0; i < rank; i++) {
    size_t length = 0;

    (void)nc_inq_dimlen(walk->id, dimensions[i], &length);
    if (i > 0 || !in_records) bytes *= (double)length;
    if (i < SOL_MAX_RANK) entry.array.shape[i] = (PetscInt64)PetscMin(length, INT64_MAX - 1);
  }
  double *end = in_records ? &walk->record_end : &walk->end;

  *end = fmax(*end, TakeStart(walk, variable, name, rank) + bytes);
  if (in_records) walk->in_records++, walk->record += Padded(bytes), walk->last = bytes;
  entry.array.rank = type == NC_CHAR || rank > SOL_MAX_RANK ? -1 : rank;
  entry.fault      = type == NC_CHAR ? SOL_FAULT_TYPE : SOL_FAULT_RANK;
  PetscCall(SolCatalogAdd(catalog, name, &entry, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddVariables(const SolFilePart *part, Walk *walk, SolCatalog *catalog)
{
  int    dimensions = 0, variables = 0, unlimited = -1;
  size_t records = 0;
  char   name[NC_MAX_NAME + 1];

  PetscFunctionBegin;
  (void)nc_inq(walk->id, &dimensions, &variables, NULL, &unlimited);
  SolFileCheck(variables <= SOL_MAX_ENTRIES, "%s has more than %d variables, which is the limit", part->name,
               SOL_MAX_ENTRIES);
  walk->at = 12 + 3 * walk->word + AttributeBytes(walk->id, NC_GLOBAL, walk->word);
  for (int i = 0; i < dimensions; i++)
    if (nc_inq_dimname(walk->id, i, name) == NC_NOERR) walk->at += 2 * walk->word + Padded((double)strlen(name));
  for (int i = 0; i < variables; i++) PetscCall(AddVariable(walk, i, catalog));
  if (unlimited >= 0) (void)nc_inq_dimlen(walk->id, unlimited, &records);
  const double record = walk->in_records == 1 ? walk->last : walk->record,
               size   = (double)lseek(walk->file, 0, SEEK_END);
  const double end    = fmax(walk->end, records ? walk->record_end + ((double)records - 1) * record : 0);

  SolFileCheck(end <= size,
               "%s is cut off: it lacks the last %.0f bytes of the %.0f that its header promises; copy it again",
               part->name, end - size, end);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode List(SolFilePart *part, const SolReadOptions *options, SolCatalog *catalog)
{
  int format = 0;

  PetscFunctionBegin;
  (void)nc_inq_format(Id(part), &format);
  Walk walk = {
      .id = Id(part), .word = format == NC_FORMAT_CDF5 ? 8 : 4, .offset_size = format == NC_FORMAT_CLASSIC ? 4 : 8};

  walk.file = open(part->name, O_RDONLY);
  PetscCheck(walk.file >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s: %s", part->name, strerror(errno));
  const PetscErrorCode code = AddVariables(part, &walk, catalog);

  (void)close(walk.file);
  PetscFunctionReturn(code);
}

/* Reads into `values`, or writes `written`. */
static PetscErrorCode Transfer(const SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[],
                               const double written[])
{
  size_t start[SOL_MAX_RANK] = {0}, count[SOL_MAX_RANK] = {0};

  PetscFunctionBegin;
  for (int i = 0; i < entry->array.rank; i++) start[i] = slab->start[i], count[i] = slab->count[i];
  const int status = written ? nc_put_vara_double(Id(part), (int)entry->id, start, count, written)
                             : nc_get_vara_double(Id(part), (int)entry->id, start, count, values);

  PetscCheck(!status, PETSC_COMM_SELF, written ? PETSC_ERR_FILE_WRITE : PETSC_ERR_FILE_READ, "%s: cannot %s %s: %s",
             part->name, written ? "write the copy of" : "read", entry->path, nc_strerror(status));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, double values[])
{
  return Transfer(part, entry, slab, values, NULL);
}

static PetscErrorCode Write(SolFilePart *part, const SolEntry *entry, const SolSlab *slab, const double values[])
{
  return Transfer(part, entry, slab, NULL, values);
}

/* The length of an attribute, or 0. */
static size_t FindAttribute(const SolFilePart *part, const char object[], const char name[], int *variable)
{
  size_t length = 0;

  *variable = NC_GLOBAL;
  if (object[0] && nc_inq_varid(Id(part), object, variable)) return 0;
  return nc_inq_attlen(Id(part), *variable, name, &length) ? 0 : length;
}

static int Numbers(SolFilePart *part, const char object[], const char name[], int most, double values[])
{
  int          variable;
  const size_t length = FindAttribute(part, object, name, &variable);

  return length && length <= (size_t)most && !nc_get_att_double(Id(part), variable, name, values) ? (int)length : 0;
}

static int HasFloats(SolFilePart *part, const char object[], const char name[])
{
  int     variable;
  nc_type type = NC_CHAR;

  if (FindAttribute(part, object, name, &variable)) (void)nc_inq_atttype(Id(part), variable, name, &type);
  return type == NC_FLOAT || type == NC_DOUBLE;
}

static void Text(SolFilePart *part, const char object[], const char name[], int index, char text[SOL_PATH_LENGTH])
{
  int          variable;
  const size_t length = FindAttribute(part, object, name, &variable);

  if (index || !length || length >= SOL_PATH_LENGTH || nc_get_att_text(Id(part), variable, name, text)) return;
  text[length] = '\0';
  for (char *at = text; *at; at++)
    if (iscntrl((unsigned char)*at)) *at = ' ';
}

/* The coordinates of a dimension are the vector with its name. */
static void Dimension(SolFilePart *part, const SolCatalog *catalog, const SolEntry *entry, int index,
                      SolDimension *dimension)
{
  int  dimensions[SOL_MAX_RANK];
  char name[NC_MAX_NAME + 1];

  if (nc_inq_vardimid(Id(part), (int)entry->id, dimensions) || nc_inq_dimname(Id(part), dimensions[index], name))
    return;
  const SolEntry *scale = SolCatalogAt(catalog, entry->part, name);

  for (size_t i = 0; name[i] && i < sizeof(dimension->name) - 1; i++)
    dimension->name[i] = iscntrl((unsigned char)name[i]) ? '?' : name[i];
  if (scale && scale->array.rank == 1 && scale->array.shape[0] == entry->array.shape[index]) dimension->scale = scale;
}

const SolFormat SolNetcdfFormat = {.title      = "classic netCDF",
                                   .parallel   = PETSC_TRUE,
                                   .open       = Open,
                                   .list       = List,
                                   .read       = Read,
                                   .close      = Close,
                                   .write      = Write,
                                   .numbers    = Numbers,
                                   .has_floats = HasFloats,
                                   .text       = Text,
                                   .dimension  = Dimension};
#endif
