/* Writes HDF5 format 1, or PetIBM's layout. Each slab is contiguous in memory and in the file, so it goes
   straight from the vector in one independent write. */
#include <errno.h>
#include <unistd.h>

#include "io/hdf5/output.h"
#include "io/replace.h"

typedef struct {
  SolOutput   output;
  PetscMPIInt rank, ranks;
  char        temporary[PETSC_MAX_PATH_LEN];
  char        reason[SOL_REASON_LENGTH]; /* of this rank's first failure in HDF5 */
} Writing;

static SolDataset *Add(SolOutput *output, const char group[], const char name[], const SolBlock *block, PetscInt dof,
                       Vec vec)
{
  SolDataset *dataset = &output->datasets[output->n++];
  const int   dim     = (int)output->data->dim;

  *dataset = (SolDataset){.rank = dim + (dof > 1), .vec = vec, .offset = block->offset, .component = -1};
  (void)snprintf(dataset->path, sizeof(dataset->path), "%s%s", group, name);
  for (int axis = 0; axis < dim; axis++) {
    dataset->shape[dim - 1 - axis] = block->size[axis];
    dataset->start[dim - 1 - axis] = block->start[axis];
    dataset->count[dim - 1 - axis] = block->count[axis];
  }
  dataset->shape[dim] = dataset->count[dim] = dof;
  return dataset;
}

static void AddVelocity(SolOutput *output, const char group[], const SolData *data)
{
  const int nodes = data->location == SOL_LOCATION_NODES;

  for (PetscInt c = 0; c < (nodes ? 1 : data->dim); c++) {
    const char  letter[] = {(char)('u' + c), '\0'};
    SolDataset *dataset =
        Add(output, group, nodes ? "velocity" : letter, &data->block[c], nodes ? data->dim : 1, data->velocity);

    dataset->component = nodes ? -1 : c;
    dataset->extended  = (PetscBool)(data != output->data);
    dataset->unit      = output->data->provenance.velocity_unit;
  }
}

static void ListDatasets(SolOutput *output)
{
  const SolData         *data    = output->data;
  const SolWriteOptions *options = output->options;
  const SolBlock        *points  = &data->points;
  const char            *group   = data->location == SOL_LOCATION_INNER_FACES ? "/solenoid/" : "/";
  char                   extended[32];

  output->group = group;
  AddVelocity(output, "/", data);
  if (data->carried) Add(output, group, "carried", points, 1, data->carried)->unit = data->provenance.velocity_unit;
  if (data->mask) Add(output, group, "mask", points, 1, data->mask)->flags = PETSC_TRUE;
  if (data->gaps) Add(output, group, "gaps", points, 1, data->gaps)->flags = PETSC_TRUE;
  if (options->divergence) Add(output, group, "divergence", points, 1, options->divergence);
  if (options->vorticity) Add(output, group, "vorticity", points, data->dim == 3 ? 3 : 1, options->vorticity);
  (void)snprintf(extended, sizeof(extended), "%sextended/", group);
  if (options->extended) AddVelocity(output, extended, options->extended);
}

static void WriteHyperslab(hid_t file, const SolDataset *slab, const PetscScalar values[],
                           char reason[SOL_REASON_LENGTH])
{
  const hid_t dataset = H5Dopen2(file, slab->path, H5P_DEFAULT);

  if (!SolHdf5Succeeded(dataset, reason)) return;
  const hid_t space = H5Dget_space(dataset), memory = H5Screate_simple(slab->rank, slab->count, NULL);

  if (slab->count[0] &&
      SolHdf5Succeeded(H5Sselect_hyperslab(space, H5S_SELECT_SET, slab->start, NULL, slab->count, NULL), reason))
    (void)SolHdf5Succeeded(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values), reason);
  SolHdf5Release(memory, space, dataset);
}

/* Every rank makes every collective call, whatever has failed on it; the verdict comes afterwards. */
static PetscErrorCode WriteSlabs(Writing *writing)
{
  const SolOutput *output = &writing->output;
  const hid_t      access = H5Pcreate(H5P_FILE_ACCESS);

  PetscFunctionBegin;
  if (writing->ranks > 1) (void)H5Pset_fapl_mpio(access, output->data->comm, MPI_INFO_NULL);
  const hid_t     file   = H5Fopen(writing->temporary, H5F_ACC_RDWR, access);
  const PetscBool opened = SolHdf5Succeeded(file, writing->reason);

  SolHdf5Release(access);
  if (!opened) PetscFunctionReturn(PETSC_SUCCESS);
  for (const SolDataset *dataset = output->datasets; dataset < output->datasets + output->n; dataset++) {
    const PetscScalar *values;

    PetscCall(VecGetArrayRead(dataset->vec, &values));
    WriteHyperslab(file, dataset, values ? values + dataset->offset : NULL, writing->reason);
    PetscCall(VecRestoreArrayRead(dataset->vec, &values));
  }
  (void)SolHdf5Succeeded(H5Fclose(file), writing->reason);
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

static PetscErrorCode CheckShared(void *context)
{
  const Writing *writing = context;

  PetscFunctionBegin;
  PetscCheck(access(writing->temporary, W_OK) == 0, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "Cannot write %s from rank %d (%s): use a folder that all ranks share", writing->output.path,
             writing->rank, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckWritten(void *context)
{
  const Writing *writing = context;

  PetscFunctionBegin;
  PetscCheck(!writing->reason[0], PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "Cannot write %s: %s", writing->output.path,
             writing->reason);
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
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(MPI_Comm comm, Writing *writing)
{
  PetscFunctionBegin;
  PetscCall(SolTogether(comm, Begin, writing));
  PetscCallMPI(MPI_Bcast(writing->temporary, (int)sizeof(writing->temporary), MPI_CHAR, 0, comm));
  PetscCall(SolTogether(comm, CheckShared, writing));
  PetscCall(WriteSlabs(writing));
  PetscCall(SolTogether(comm, CheckWritten, writing));
  PetscCall(SolTogether(comm, Finish, writing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5Write(const SolData *data, const char path[], const SolWriteOptions *options)
{
  Writing writing = {.output = {.data = data, .options = options, .path = path}};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(data->comm, &writing.rank));
  PetscCallMPI(MPI_Comm_size(data->comm, &writing.ranks));
  SolHdf5Silence();
  ListDatasets(&writing.output);
  const PetscErrorCode code = Write(data->comm, &writing);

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
