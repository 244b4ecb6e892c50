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
  const PetscErrorCode code = SolTableParse(reading->job.name, &reading->bytes, reading->job.options, &reading->serial);

  PetscCall(SolBytesDestroy(&reading->bytes));
  PetscFunctionReturn(code);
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
  if (kind == SOL_TABLE) {
    PetscCall(SolTogether(job->comm, ReadTable, reading));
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
