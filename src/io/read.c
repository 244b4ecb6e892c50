/* Recognises a file by its first bytes and hands it to its reader. */
#include <errno.h>
#include <strings.h>
#include <sys/stat.h>

#include "io/hdf5/plan.h"
#include "io/numpy/numpy.h"
#include "io/settle.h"
#include "io/table/tables.h"

enum { HEAD_LENGTH = 256 };

typedef enum { TABLE, HDF5, NUMPY, VTK_XML, VTK_LEGACY } Format;

/* Files that people bring and that cannot be read, with what to do instead. */
static const struct {
  const char *magic, *remedy;
} FOREIGN[] = {
    {"PK\3\4", "is a zip archive, as .npz and .xlsx are: unpack it to .npy files, or export CSV"},
    {"\37\213", "is compressed with gzip: unpack it first"},
    {"MATLAB 5.0", "is in an old MATLAB format: save it with -v7.3"},
    {"MATLAB 7.3", "is a MATLAB file that is cut off or damaged"},
    {"\211HDF", "is an HDF5 file that is cut off or damaged"},
    {"CDF\1", "is classic netCDF: convert it with nccopy -k nc4"},
    {"CDF\2", "is classic netCDF: convert it with nccopy -k nc4"},
};

typedef struct {
  const char           *path;
  const SolReadOptions *options;
  PetscMPIInt           rank;
  int                   format;
  SolBytes              bytes;
  SolSerial             serial;
} Reading;

static int StartsWith(const char text[], const char start[])
{
  return strncasecmp(text, start, strlen(start)) == 0;
}

static PetscErrorCode ReadHead(const char path[], char head[HEAD_LENGTH])
{
  struct stat status;

  PetscFunctionBegin;
  PetscCheck(stat(path, &status) == 0, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s: %s", path,
             strerror(errno));
  SolFileCheck(S_ISREG(status.st_mode), "Cannot read %s: it is %s", path,
               S_ISDIR(status.st_mode) ? "a directory" : "not a regular file");
  SolFileCheck(status.st_size > 0, "%s is empty", path);
  FILE *file = fopen(path, "rb");

  PetscCheck(file, PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot read %s: %s", path, strerror(errno));
  head[fread(head, 1, HEAD_LENGTH - 1, file)] = '\0';
  (void)fclose(file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recognise(const char path[], int *format)
{
  char head[HEAD_LENGTH] = "";

  PetscFunctionBegin;
  PetscCall(ReadHead(path, head));
  const char *text = head + (StartsWith(head, "\357\273\277") ? 3 : 0); /* a byte-order mark */

  text += strspn(text, " \t\r\n");
  if (StartsWith(head, SOL_NUMPY_MAGIC)) *format = NUMPY;
  else if (StartsWith(text, "<?xml") || StartsWith(text, "<VTKFile") || StartsWith(text, "<!")) *format = VTK_XML;
  else if (StartsWith(text, "# vtk DataFile")) *format = VTK_LEGACY;
  else *format = SolHdf5Recognise(path) ? HDF5 : TABLE;
  for (size_t i = 0; *format == TABLE && i < PETSC_STATIC_ARRAY_LENGTH(FOREIGN); i++)
    SolFileCheck(!StartsWith(head, FOREIGN[i].magic), "%s %s", path, FOREIGN[i].remedy);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseTable(Reading *reading)
{
  const SolReadOptions *options  = reading->options;
  SolTableExtra         extras[] = {{"-weight", options->weight, NULL}, {"-source", options->source, NULL}};
  const PetscErrorCode  code =
      SolTableParseWithExtras(reading->path, &reading->bytes, options, 2, extras, &reading->serial);

  reading->serial.weight = extras[0].values;
  reading->serial.source = extras[1].values;
  return code;
}

/* Reads the whole field, unless it is in HDF5. */
static PetscErrorCode ReadOnRoot(void *context)
{
  Reading              *reading = context;
  const SolReadOptions *options = reading->options;
  const char           *path    = reading->path;
  SolPaths              paths;

  PetscFunctionBegin;
  if (reading->rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolNumpySplit(path, &paths));
  if (paths.n > 1) reading->format = NUMPY;
  else PetscCall(Recognise(path, &reading->format));
  if (reading->format == HDF5) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!options->grid, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-input_grid is for PetIBM's HDF5 files, and %s is not one", path);
  if (reading->format == NUMPY) {
    PetscCall(SolNumpyRead(&paths, options, &reading->serial));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolBytesRead(path, reading->format == TABLE ? SOL_MAX_TABLE_BYTES : SOL_MAX_ARRAY_BYTES, &reading->bytes));
  if (reading->format == TABLE) PetscCall(ParseTable(reading));
  else if (reading->format == VTK_XML) PetscCall(SolVtkXmlParse(path, &reading->bytes, options, &reading->serial));
  else PetscCall(SolVtkLegacyParse(path, &reading->bytes, options, &reading->serial));
  PetscCall(SolBytesDestroy(&reading->bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepGridOnly(SolData *data)
{
  PetscFunctionBegin;
  PetscCall(VecZeroEntries(data->velocity));
  PetscCall(VecDestroy(&data->mask));
  PetscCall(VecDestroy(&data->carried));
  data->provenance.gaps = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAndSettle(MPI_Comm comm, Reading *reading, PetscBool grid_only, SolData **data)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &reading->rank));
  PetscCall(SolTogether(comm, ReadOnRoot, reading));
  PetscCallMPI(MPI_Bcast(&reading->format, 1, MPI_INT, 0, comm));
  if (reading->format == HDF5) PetscCall(SolHdf5Read(comm, reading->path, reading->options, grid_only, data));
  else PetscCall(SolSerialScatter(comm, &reading->serial, &reading->options->partition, data));
  PetscCall(SolDataSettleAxes(*data, reading->path, reading->options));
  if (grid_only) PetscCall(KeepGridOnly(*data));
  else PetscCall(SolDataSettleValues(*data, reading->path, reading->options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(MPI_Comm comm, const char path[], const SolReadOptions *options, PetscBool grid_only,
                           SolData **data)
{
  static const SolReadOptions defaults = {0};
  Reading                     reading  = {.path = path, .options = options ? options : &defaults};

  PetscFunctionBegin;
  *data                     = NULL;
  const PetscErrorCode code = ReadAndSettle(comm, &reading, grid_only, data);

  PetscCall(SolBytesDestroy(&reading.bytes));
  PetscCall(SolSerialReset(&reading.serial));
  if (code) PetscCall(SolDataDestroy(data));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataRead(MPI_Comm comm, const char path[], const SolReadOptions *options, SolData **data)
{
  return Read(comm, path, options, PETSC_FALSE, data);
}

PetscErrorCode SolDataReadGrid(MPI_Comm comm, const char path[], const SolPartition *partition, SolData **data)
{
  return Read(comm, path, partition ? &(SolReadOptions){.partition = *partition} : NULL, PETSC_TRUE, data);
}
