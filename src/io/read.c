/* Hands a file to the reader of tables or to that of arrays, and settles what comes back. */
#include "io/array/job.h"
#include "io/serial.h"
#include "io/settle.h"

typedef struct {
  SolArrayJob job;
  SolBytes    bytes; /* of a table */
  SolSerial   serial;
} Reading;

static PetscErrorCode ReadTable(void *context)
{
  Reading *reading = context;

  PetscFunctionBegin;
  if (reading->job.rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolBytesRead(reading->job.name, SOL_MAX_TABLE_BYTES, &reading->bytes));
  PetscCall(SolTableParse(reading->job.name, &reading->bytes, reading->job.options, &reading->serial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The arrays' names are those of the columns, and a vector is named by its stem. */
static PetscErrorCode ReadList(void *context)
{
  Reading       *reading = context;
  SolArrayJob   *job     = &reading->job;
  SolReadOptions options = *job->options;
  char           name[PETSC_MAX_PATH_LEN], fields[3 * SOL_NAME_LENGTH + 16];

  PetscFunctionBegin;
  if (job->rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  const SolEntry *first = job->plan.velocity;

  if (options.fields && job->plan.arrays == 1) {
    const int third = SolFileArraySize(&first->array) > 2 * (double)job->plan.listed;

    (void)snprintf(fields, sizeof(fields), "%s:0,%s:1%s%s%s", first->key, first->key, third ? "," : "",
                   third ? first->key : "", third ? ":2" : "");
    options.fields = fields;
  }
  (void)snprintf(name, sizeof(name), "%s (its points as a table, from line 2 on)", job->name);
  PetscCall(SolArrayJobTabulate(job, &reading->bytes));
  PetscCall(SolTableParse(name, &reading->bytes, &options, &reading->serial));
  (void)snprintf(reading->serial.provenance.format, sizeof(reading->serial.provenance.format), "%s, " SOL_POINT_LIST,
                 job->file.parts[0].title);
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

static PetscErrorCode ReadAndSettle(Reading *reading, SolData **data)
{
  SolArrayJob          *job     = &reading->job;
  const SolReadOptions *options = job->options;

  PetscFunctionBegin;
  PetscCall(SolArrayJobRecognise(job));
  const SolFileKind kind = job->input.kinds[0];

  PetscCheck(!options->grid || (kind == SOL_HDF5 && job->input.files.n == 1), job->comm, PETSC_ERR_USER_INPUT,
             "-input_grid is for PetIBM's HDF5 files, and %s is not one", job->name);
  if (kind != SOL_TABLE) PetscCall(SolArrayJobPlan(job));
  if (kind == SOL_TABLE || job->plan.listed) {
    PetscCall(SolTogether(job->comm, kind == SOL_TABLE ? ReadTable : ReadList, reading));
    PetscCall(SolBytesDestroy(&reading->bytes));
    PetscCall(SolSerialScatter(job->comm, &reading->serial, &options->partition, data));
  } else PetscCall(SolArrayRead(job, data));
  PetscCall(SolDataSettleAxes(*data, job->name, options));
  PetscCall(job->grid_only ? KeepGridOnly(*data) : SolDataSettleValues(*data, job->name, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(MPI_Comm comm, const char path[], const SolReadOptions *options, PetscBool grid_only,
                           SolData **data)
{
  static const SolReadOptions defaults = {0};
  Reading                     reading  = {
                           .job = {.comm = comm, .name = path, .options = options ? options : &defaults, .grid_only = grid_only}};

  PetscFunctionBegin;
  *data                     = NULL;
  const PetscErrorCode code = ReadAndSettle(&reading, data);

  PetscCall(SolArrayJobReset(&reading.job));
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

PetscErrorCode SolDataMayLackGrid(MPI_Comm comm, const char path[], PetscBool *bare)
{
  SolArrayJob job = {.comm = comm, .name = path};

  PetscFunctionBegin;
  PetscCall(SolArrayJobRecognise(&job));
  *bare = (PetscBool)(job.input.kinds[0] == SOL_PETSC_BINARY);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolDataReadGrid(MPI_Comm comm, const char path[], const SolPartition *partition, SolData **data)
{
  return Read(comm, path, partition ? &(SolReadOptions){.partition = *partition} : NULL, PETSC_TRUE, data);
}
