/* Reads each rank's box of a planned HDF5 file. A dataset in our own order goes straight into the vector; any
   other passes through a small buffer, a few planes at a time. */
#include "io/array/view.h"
#include "io/hdf5/plan.h"

enum { BUFFER_VALUES = 1 << 20, CACHE_LINE_VALUES = 8 };

typedef struct {
  const char           *path;
  const SolReadOptions *options;
  PetscBool             grid_only;
  PetscMPIInt           rank;
  SolPlan               plan;
  SolData              *data;
} Reading;

/* Where one of a dataset's components goes. */
typedef struct {
  PetscInt     component;
  PetscScalar *values;
  SolBlock     block;
} Target;

/* One dataset on its way into memory. All its targets have the same box. */
typedef struct {
  const SolHdf5  *file;
  const SolEntry *entry;
  const SolOrder *layout;
  PetscInt        n;
  Target          targets[3];
  hsize_t         start[SOL_MAX_RANK], count[SOL_MAX_RANK]; /* this rank's box, in the file */
} Transfer;

static void SelectBox(Transfer *transfer, PetscInt frame)
{
  const SolArray *array = &transfer->entry->array;
  const SolBlock *block = &transfer->targets[0].block;

  for (int i = 0; i < array->rank; i++) {
    transfer->start[i] = array->order[i] == 't' ? frame : 0;
    transfer->count[i] = array->order[i] == 't' ? 1 : array->shape[i];
  }
  for (PetscInt axis = 0; axis < transfer->layout->dim; axis++) {
    const int      i      = SolArrayIndex(array, SolOrderLetter(transfer->layout, axis));
    const PetscInt beyond = block->size[axis] - block->start[axis] - block->count[axis];

    transfer->start[i] = transfer->layout->reversed[axis] ? beyond : block->start[axis];
    transfer->count[i] = block->count[axis];
  }
}

static int IsInOurOrder(const Transfer *transfer)
{
  const SolArray *array  = &transfer->entry->array;
  const SolOrder *layout = transfer->layout;
  int             inner  = transfer->n > 1 ? SolArrayIndex(array, 'c') : array->rank;

  for (PetscInt c = 0; c < transfer->n; c++)
    if (transfer->targets[c].block.stride != transfer->n || transfer->targets[c].component != c) return 0;
  for (PetscInt axis = 0; axis < layout->dim; axis++) {
    const int index = SolArrayIndex(array, SolOrderLetter(layout, axis));

    if (index > inner || layout->reversed[axis]) return 0;
    inner = index;
  }
  return 1;
}

/* The extent of a chunk along an index; 1 without chunks. */
static hsize_t ChunkLength(const Transfer *transfer, int index)
{
  const hid_t dataset    = H5Dopen2(transfer->file->id, transfer->entry->path, H5P_DEFAULT);
  const hid_t properties = H5Dget_create_plist(dataset);
  hsize_t     chunk[H5S_MAX_RANK];
  const int chunked = H5Pget_layout(properties) == H5D_CHUNKED && H5Pget_chunk(properties, H5S_MAX_RANK, chunk) > index;

  SolHdf5Release(properties, dataset);
  return chunked ? chunk[index] : 1;
}

/* Reads planes `first` to `end` of the file along one of our axes. */
static PetscErrorCode ReadPlanes(const Transfer *transfer, PetscInt axis, hsize_t first, hsize_t end, double buffer[])
{
  SolView         view  = {transfer->entry->array, SOL_DOUBLE, PETSC_FALSE, (const char *)buffer};
  const int       index = SolArrayIndex(&view.array, SolOrderLetter(transfer->layout, axis));
  const hsize_t   low = transfer->start[index], high = low + transfer->count[index];
  const PetscInt *size = transfer->targets[0].block.count;
  Transfer        part = *transfer;
  PetscInt        skip = (PetscInt)(transfer->layout->reversed[axis] ? high - end : first - low);

  PetscFunctionBegin;
  part.start[index] = first;
  part.count[index] = end - first;
  PetscCall(SolHdf5ReadBox(transfer->file, transfer->entry->path, part.start, part.count, buffer));
  for (int i = 0; i < view.array.rank; i++) view.array.shape[i] = (PetscInt64)part.count[i];
  for (PetscInt inner = 0; inner < axis; inner++) skip *= size[inner];
  for (const Target *target = transfer->targets; target < transfer->targets + transfer->n; target++)
    SolViewCopy(&view, transfer->layout, 0, target->component, size, target->block.stride,
                target->values + target->block.offset + skip * target->block.stride);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts along the file's slowest axis, between chunks, so that no chunk is unpacked twice. */
static PetscErrorCode ReadBuffered(const Transfer *transfer)
{
  PetscInt       axis  = 0;
  int            index = SOL_MAX_RANK;
  PetscErrorCode code  = PETSC_SUCCESS;
  double        *buffer;

  PetscFunctionBegin;
  for (PetscInt other = 0; other < transfer->layout->dim; other++) {
    const int i = SolArrayIndex(&transfer->entry->array, SolOrderLetter(transfer->layout, other));

    if (i < index) index = i, axis = other;
  }
  const hsize_t plane  = transfer->n * SolVolume(transfer->targets[0].block.count) / transfer->count[index];
  const hsize_t wish   = PetscMax(BUFFER_VALUES / plane, axis == 0 ? CACHE_LINE_VALUES : 1),
                chunk  = ChunkLength(transfer, index);
  const hsize_t planes = (wish + chunk - 1) / chunk * chunk, stop = transfer->start[index] + transfer->count[index];

  PetscCall(PetscMalloc1(plane * PetscMin(planes, transfer->count[index]), &buffer));
  for (hsize_t first = transfer->start[index], end; first < stop && !code; first = end) {
    end  = PetscMin(stop, (first / planes + 1) * planes);
    code = ReadPlanes(transfer, axis, first, end, buffer);
  }
  PetscCall(PetscFree(buffer));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadDataset(const SolHdf5 *file, const Reading *reading, const SolEntry *entry, PetscInt n,
                                  const Target targets[])
{
  Transfer transfer = {.file = file, .entry = entry, .layout = &reading->plan.layout, .n = n};

  PetscFunctionBegin;
  if (!entry->path[0] || !SolVolume(targets[0].block.count)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(transfer.targets, targets, n));
  SelectBox(&transfer, reading->options->frame);
  if (!IsInOurOrder(&transfer)) PetscCall(ReadBuffered(&transfer));
  else
    PetscCall(
        SolHdf5ReadBox(file, entry->path, transfer.start, transfer.count, targets[0].values + targets[0].block.offset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadInto(const SolHdf5 *file, const Reading *reading, PetscScalar velocity[],
                               PetscScalar carried[], PetscScalar *others[3])
{
  const SolPlan *plan   = &reading->plan;
  const SolData *data   = reading->data;
  const SolBlock points = SolDataBlock(data, -1);
  Target         targets[3];

  PetscFunctionBegin;
  for (PetscInt c = 0; c < 3; c++) {
    const PetscInt component = plan->arrays == 1 ? plan->layout.component[c] : 0;

    targets[c] =
        c < data->dim ? (Target){component, velocity, SolDataBlock(data, c)} : (Target){component, carried, points};
  }
  if (plan->arrays == 1) PetscCall(ReadDataset(file, reading, plan->velocity, plan->layout.components, targets));
  for (PetscInt c = 0; plan->arrays > 1 && c < plan->arrays; c++)
    PetscCall(ReadDataset(file, reading, &plan->velocity[plan->layout.component[c]], 1, &targets[c]));
  PetscCall(ReadDataset(file, reading, &plan->carried, 1, &(Target){0, carried, points}));
  PetscCall(ReadDataset(file, reading, &plan->mask, 1, &(Target){0, others[0], points}));
  PetscCall(ReadDataset(file, reading, &plan->weight, 1, &(Target){0, others[1], points}));
  PetscCall(ReadDataset(file, reading, &plan->source, 1, &(Target){0, others[2], points}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadVectors(SolHdf5 *file, void *context)
{
  const Reading *reading = context;
  const Vec      vecs[5] = {reading->data->velocity, reading->data->carried, reading->data->mask, reading->data->weight,
                            reading->data->source};
  PetscScalar   *arrays[5] = {NULL};

  PetscFunctionBegin;
  for (int i = 0; i < 5; i++)
    if (vecs[i]) PetscCall(VecGetArray(vecs[i], &arrays[i]));
  const PetscErrorCode code = ReadInto(file, reading, arrays[0], arrays[1], arrays + 2);

  for (int i = 0; i < 5; i++)
    if (vecs[i]) PetscCall(VecRestoreArray(vecs[i], &arrays[i]));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOwned(void *context)
{
  return SolHdf5With(((Reading *)context)->path, ReadVectors, context);
}

static PetscErrorCode PlanFile(SolHdf5 *file, void *context)
{
  Reading *reading = context;

  PetscFunctionBegin;
  PetscCall(SolHdf5List(file));
  PetscCall(SolHdf5Plan(file, reading->options, &reading->plan));
  SolFileCheck(reading->plan.arrays || reading->grid_only,
               "%s is a PetIBM grid and holds no velocity: read a solution such as 0000100.h5", file->name);
  for (PetscInt axis = 0; axis < 3; axis++)
    reading->plan.provenance.placed[axis] = (PetscBool)(reading->plan.x[axis] != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanOnRoot(void *context)
{
  Reading *reading = context;

  return reading->rank == 0 ? SolHdf5With(reading->path, PlanFile, context) : PETSC_SUCCESS;
}

static PetscErrorCode Read(MPI_Comm comm, Reading *reading)
{
  SolPlan *plan = &reading->plan;

  PetscFunctionBegin;
  PetscCall(SolTogether(comm, PlanOnRoot, reading));
  PetscCallMPI(MPI_Bcast(plan, (int)sizeof(*plan), MPI_BYTE, 0, comm));
  if (reading->rank > 0) PetscCall(PetscArrayzero(plan->x, 3));
  PetscCall(SolDataCreateUnset(comm, plan->layout.dim, plan->location, plan->layout.n, plan->wraps,
                               &reading->options->partition, &reading->data));
  SolData *data = reading->data;

  data->provenance = plan->provenance;
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    if (plan->x[axis]) PetscCall(PetscArraycpy(data->x[axis], plan->x[axis], SolDataAxisLength(data, axis)));
    PetscCallMPI(MPI_Bcast(data->x[axis], (int)SolDataAxisLength(data, axis), MPIU_REAL, 0, comm));
  }
  if (reading->grid_only) PetscFunctionReturn(PETSC_SUCCESS);
  if (plan->layout.components > data->dim || plan->carried.path[0])
    PetscCall(SolDataCreatePointVec(data, 1, &data->carried));
  if (plan->mask.path[0]) PetscCall(SolDataCreatePointVec(data, 1, &data->mask));
  if (plan->weight.path[0]) PetscCall(SolDataCreatePointVec(data, 1, &data->weight));
  if (plan->source.path[0]) PetscCall(SolDataCreatePointVec(data, 1, &data->source));
  PetscCall(SolTogether(comm, ReadOwned, reading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHdf5Read(MPI_Comm comm, const char path[], const SolReadOptions *options, PetscBool grid_only,
                           SolData **data)
{
  Reading reading = {.path = path, .options = options, .grid_only = grid_only};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &reading.rank));
  const PetscErrorCode code = Read(comm, &reading);

  *data = reading.data;
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree(reading.plan.x[axis]));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
