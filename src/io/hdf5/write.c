/* Writes HDF5 format 1, or PetIBM's layout. Each dataset is one stretch of the file that rank 0 has reserved, so
   the ranks write straight from their Vecs with pwrite(). MPI-IO would add only its limits: transfers below 2 GiB,
   short folder names, and no colon in a path. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/hdf5/output.h"
#include "io/replace.h"

enum { MOST_BYTES = 1 << 30 }; /* in one call: systems refuse or shorten 2 GiB */

typedef struct {
  SolOutput   output;
  PetscMPIInt rank;
  char        temporary[PETSC_MAX_PATH_LEN];
} Writing;

static SolDataset *Add(SolOutput *output, const char group[], const char name[], SolBlock box, PetscInt dof, Vec vec)
{
  SolDataset *dataset = &output->datasets[output->n++];
  const int   dim     = (int)output->data->dim;

  *dataset = (SolDataset){.rank = dim + (dof > 1), .vec = vec, .dof = dof, .box = box, .component = -1};
  (void)snprintf(dataset->path, sizeof(dataset->path), "%s%s", group, name);
  for (int axis = 0; axis < dim; axis++) dataset->shape[dim - 1 - axis] = box.size[axis];
  dataset->shape[dim] = dof;
  return dataset;
}

static void AddVelocity(SolOutput *output, const char group[], const SolData *data)
{
  const int nodes = data->location == SOL_LOCATION_NODES;

  for (PetscInt c = 0; c < (nodes ? 1 : data->dim); c++) {
    const char  letter[] = {(char)('u' + c), '\0'};
    SolDataset *dataset =
        Add(output, group, nodes ? "velocity" : letter, SolDataBlock(data, c), nodes ? data->dim : 1, data->velocity);

    dataset->component = nodes ? -1 : c;
    dataset->extended  = (PetscBool)(data != output->data);
    dataset->unit      = output->data->provenance.velocity_unit;
  }
}

static PetscErrorCode AddStreamfunction(SolOutput *output, Vec vec)
{
  const SolData *data = output->data;
  const PetscInt row = SolDataAxisLength(data, 0), rows = SolDataAxisLength(data, 1);
  PetscInt       first, end, size;

  PetscFunctionBegin;
  if (data->location == SOL_LOCATION_NODES) {
    Add(output, output->group, "streamfunction", SolDataBlock(data, -1), 1, vec);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecGetSize(vec, &size));
  PetscCall(VecGetOwnershipRange(vec, &first, &end));
  PetscCheck(size == row * rows && first % row == 0 && end % row == 0, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "The streamfunction is not in whole rows of corners");
  const SolBlock box = {.size = {row, rows, 1}, .start = {0, first / row, 0}, .count = {row, (end - first) / row, 1}};

  Add(output, output->group, "streamfunction", box, 1, vec)->component = SOL_CORNERS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListDatasets(SolOutput *output)
{
  const SolData         *data    = output->data;
  const SolWriteOptions *options = output->options;
  const SolBlock         points  = SolDataBlock(data, -1);
  const char            *group   = data->location == SOL_LOCATION_INNER_FACES ? "/solenoid/" : "/";
  char                   extended[32];

  PetscFunctionBegin;
  output->group = group;
  AddVelocity(output, "/", data);
  if (output->means) Add(output, "/xdmf/", "means", points, 2, output->means);
  if (data->pressure) Add(output, "/", "p", points, 1, data->pressure);
  if (data->carried) Add(output, group, "carried", points, 1, data->carried)->unit = data->provenance.velocity_unit;
  if (data->mask) Add(output, group, "mask", points, 1, data->mask)->flags = PETSC_TRUE;
  if (data->gaps) Add(output, group, "gaps", points, 1, data->gaps)->flags = PETSC_TRUE;
  if (options->divergence) Add(output, group, "divergence", points, 1, options->divergence);
  if (options->vorticity) Add(output, group, "vorticity", points, data->dim == 3 ? 3 : 1, options->vorticity);
  if (options->potential) Add(output, group, "potential", points, 1, options->potential);
  if (options->streamfunction) PetscCall(AddStreamfunction(output, options->streamfunction));
  (void)snprintf(extended, sizeof(extended), "%sextended/", group);
  if (options->extended) AddVelocity(output, extended, options->extended);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns 0, or the system's error number. */
static int WriteRun(int file, const char bytes[], size_t size, off_t address)
{
  for (size_t done = 0; done < size;) {
    const ssize_t written = pwrite(file, bytes + done, PetscMin(size - done, MOST_BYTES), address + (off_t)done);

    if (written > 0) done += (size_t)written;
    else if (written == 0 || errno != EINTR) return written ? errno : ENOSPC;
  }
  return 0;
}

/* A run is a row, or a plane or the whole box where the faster axes are not cut. The lock keeps the caches of NFS
   clients from overwriting each other; a file system without locks does not need it. */
static int WriteBox(int file, const SolBlock *box, size_t point_size, const char bytes[], off_t address)
{
  const PetscInt n     = SolVolume(box->count);
  PetscInt       run   = box->count[0], index[3];
  const off_t    first = SolBlockLocate(box, 0, index), end = SolBlockLocate(box, n - 1, index) + 1,
              size  = (off_t)point_size;
  struct flock lock = {
      .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = address + first * size, .l_len = (end - first) * size};
  int failure = 0;

  for (PetscInt axis = 0; axis < 2 && box->count[axis] == box->size[axis]; axis++) run *= box->count[axis + 1];
  (void)fcntl(file, F_SETLKW, &lock);
  for (PetscInt entry = 0; entry < n && !failure; entry += run)
    failure = WriteRun(file, bytes + entry * point_size, run * point_size,
                       address + SolBlockLocate(box, entry, index) * size);
  lock.l_type = F_UNLCK;
  (void)fcntl(file, F_SETLK, &lock);
  return failure;
}

static PetscErrorCode WriteDataset(int file, const SolOutput *output, int number, int *failure)
{
  const SolDataset  *dataset = &output->datasets[number];
  const int          graded  = dataset->vec == output->data->gaps;
  const PetscInt     n       = SolVolume(dataset->box.count);
  const PetscScalar *values;
  char              *flags = NULL;

  PetscFunctionBegin;
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(dataset->vec, &values));
  if (dataset->flags) PetscCall(PetscMalloc1(n, &flags));
  for (PetscInt i = 0; flags && i < n; i++) flags[i] = (char)(graded && values[i] == 2 ? 2 : values[i] != 0);
  *failure = WriteBox(file, &dataset->box, flags ? 1 : dataset->dof * sizeof(*values),
                      flags ? flags : (const char *)(values + dataset->box.offset), (off_t)output->addresses[number]);
  PetscCall(PetscFree(flags));
  PetscCall(VecRestoreArrayRead(dataset->vec, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteOwned(void *context)
{
  const Writing   *writing = context;
  const SolOutput *output  = &writing->output;
  const int        file    = open(writing->temporary, O_WRONLY);
  int              failure = 0;
  PetscErrorCode   code    = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCheck(file >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "Cannot write %s from rank %d (%s): use a folder that all ranks share", output->path, writing->rank,
             strerror(errno));
  for (int d = 0; d < output->n && !code && !failure; d++) code = WriteDataset(file, output, d, &failure);
  if (close(file) != 0 && !failure) failure = errno;
  PetscCall(code);
  PetscCheck(!failure, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s: %s", output->path, strerror(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *DescriptionPath(const char path[], char description[PETSC_MAX_PATH_LEN])
{
  (void)snprintf(description, PETSC_MAX_PATH_LEN, "%.*s.xdmf", (int)(strrchr(path, '.') - path), path);
  return description;
}

static PetscErrorCode Begin(void *context)
{
  Writing *writing = context;
  char     temporary[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (writing->rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolReplaceBegin(writing->output.path, temporary));
  PetscCall(PetscStrncpy(writing->temporary, temporary, sizeof(temporary)));
  PetscCall(SolHdf5LayOut(&writing->output, temporary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Finish(void *context)
{
  Writing *writing = context;
  char     description[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  if (writing->rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolReplaceWrite(DescriptionPath(writing->output.path, description), SolXdmfWrite, &writing->output));
  PetscCall(SolReplaceEnd(writing->output.path, writing->temporary, PETSC_TRUE));
  if (writing->output.options->animation)
    PetscCall(SolAnimationAdd(writing->output.options->animation, &writing->output));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(MPI_Comm comm, Writing *writing)
{
  PetscFunctionBegin;
  PetscCall(SolTogether(comm, Begin, writing));
  PetscCallMPI(MPI_Bcast(writing->temporary, (int)sizeof(writing->temporary), MPI_CHAR, 0, comm));
  PetscCallMPI(MPI_Bcast(writing->output.addresses, (int)sizeof(writing->output.addresses), MPI_BYTE, 0, comm));
  PetscCall(SolTogether(comm, WriteOwned, writing));
  PetscCall(SolTogether(comm, Finish, writing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5Write(const SolData *data, const char path[], const SolWriteOptions *options)
{
  Writing writing = {.output = {.data = data, .options = options, .path = path}};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(data->comm, &writing.rank));
  SolHdf5Silence();
  PetscCall(SolHdf5CreateMeans(data, &writing.output.means));
  PetscCall(ListDatasets(&writing.output));
  const PetscErrorCode code = Write(data->comm, &writing);

  PetscCall(VecDestroy(&writing.output.means));
  if (code && writing.rank == 0 && writing.temporary[0]) PetscCall(SolReplaceEnd(path, writing.temporary, PETSC_FALSE));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5CheckWritable(const char path[])
{
  char other[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(SolReplaceBegin(path, other)); /* unlike SolReplaceCheck(), this refuses a stream */
  PetscCall(SolReplaceEnd(path, other, PETSC_FALSE));
  PetscCall(SolReplaceCheck(DescriptionPath(path, other)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
