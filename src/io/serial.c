/* Moves a whole field between rank 0 and its DMDA. */
#include "io/serial.h"

enum { SMALL_BYTES = 16 << 20 }; /* not worth asking the kernel about */

typedef enum { SCATTER, GATHER } Direction;

PetscErrorCode SolSerialCheckMemory(double bytes)
{
  PetscFunctionBegin;
  if (bytes > SMALL_BYTES) PetscCall(SolCheckMemory(PETSC_COMM_SELF, bytes, "Reading on one rank"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSerialAllocate(const SolOrder *layout, SolSerial *serial)
{
  PetscFunctionBegin;
  serial->dim        = layout->dim;
  serial->components = layout->components;
  for (PetscInt axis = 0; axis < 3; axis++) serial->n[axis] = (PetscInt)layout->n[axis];
  const size_t values = (size_t)SolVolume(serial->n) * serial->components;

  PetscCall(SolSerialCheckMemory((double)values * sizeof(PetscScalar)));
  PetscCall(PetscMalloc1(values, &serial->velocity));
  SolAdviseLarge(serial->velocity, values * sizeof(PetscScalar));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSerialReset(SolSerial *serial)
{
  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree(serial->x[axis]));
  PetscCall(PetscFree(serial->velocity));
  PetscCall(PetscFree(serial->mask));
  PetscCall(PetscFree(serial->weight));
  PetscCall(PetscFree(serial->source));
  PetscCall(PetscFree(serial->gaps));
  PetscCall(PetscFree(serial->divergence));
  PetscCall(PetscFree(serial->vorticity));
  PetscCall(PetscFree(serial->potential));
  PetscCall(PetscMemzero(serial, sizeof(*serial)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Starts to send or to receive a box of an array that has `stride` values per point: the first `width` of each. */
static PetscErrorCode Post(Vec vec, int sends, PetscScalar array[], const SolBlock *box, PetscInt width,
                           PetscInt stride, PetscMPIInt partner, PetscMPIInt tag, MPI_Request *request)
{
  int          size[4] = {(int)stride}, count[4] = {(int)width}, start[4] = {0};
  MPI_Comm     comm = PetscObjectComm((PetscObject)vec);
  MPI_Datatype type;

  PetscFunctionBegin;
  *request = MPI_REQUEST_NULL;
  if (!SolVolume(box->count)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt axis = 0; axis < 3; axis++) {
    size[axis + 1]  = (int)box->size[axis];
    count[axis + 1] = (int)box->count[axis];
    start[axis + 1] = (int)box->start[axis];
  }
  PetscCallMPI(MPI_Type_create_subarray(4, size, count, start, MPI_ORDER_FORTRAN, MPIU_SCALAR, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  if (sends) PetscCallMPI(MPI_Isend(array, 1, type, partner, tag, comm, request));
  else PetscCallMPI(MPI_Irecv(array, 1, type, partner, tag, comm, request));
  PetscCallMPI(MPI_Type_free(&type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between `vec` and `width` of every `stride` values of rank 0's array `whole`. PETSc's way, through a natural Vec,
   would take two more copies of the field. */
static PetscErrorCode Move(const SolData *data, Direction direction, PetscScalar whole[], PetscInt width,
                           PetscInt stride, Vec vec)
{
  SolBlock     mine = SolDataBlock(data, -1), *boxes;
  PetscMPIInt  rank, ranks, tag;
  MPI_Request *requests;
  PetscScalar *owned;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(data->comm, &rank));
  PetscCallMPI(MPI_Comm_size(data->comm, &ranks));
  const PetscMPIInt served = rank == 0 ? ranks : 0;

  PetscCall(PetscObjectGetNewTag((PetscObject)vec, &tag));
  PetscCall(PetscMalloc2(served, &boxes, served + 1, &requests));
  PetscCallMPI(MPI_Gather(&mine, sizeof(mine), MPI_BYTE, boxes, sizeof(mine), MPI_BYTE, 0, data->comm));
  for (PetscInt axis = 0; axis < 3; axis++) mine.size[axis] = mine.count[axis], mine.start[axis] = 0;
  PetscCall(VecGetArray(vec, &owned));
  PetscCall(Post(vec, direction == GATHER, owned, &mine, width, width, 0, tag, &requests[served]));
  for (PetscMPIInt r = 0; r < served; r++)
    PetscCall(Post(vec, direction == SCATTER, whole, &boxes[r], width, stride, r, tag, &requests[r]));
  PetscCallMPI(MPI_Waitall(served + 1, requests, MPI_STATUSES_IGNORE));
  PetscCall(VecRestoreArray(vec, &owned));
  PetscCall(PetscFree2(boxes, requests));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveVelocity(const SolData *data, Direction direction, PetscScalar whole[])
{
  PetscFunctionBegin;
  PetscCall(Move(data, direction, whole, data->dim, data->carried ? 3 : data->dim, data->velocity));
  if (data->carried) PetscCall(Move(data, direction, whole ? whole + 2 : NULL, 1, 3, data->carried));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScatterPointVec(const SolData *data, PetscScalar whole[], Vec *vec)
{
  PetscFunctionBegin;
  PetscCall(SolDataCreatePointVec(data, 1, vec));
  PetscCall(Move(data, SCATTER, whole, 1, 1, *vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSerialScatter(MPI_Comm comm, const SolSerial *serial, const SolPartition *partition,
                                SolData **scattered)
{
  SolSerial   root = *serial; /* away from rank 0, its pointers only tell which arrays exist */
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Bcast(&root, (int)sizeof(root), MPI_BYTE, 0, comm));
  PetscCall(SolDataCreateUnset(comm, root.dim, SOL_LOCATION_NODES, (PetscInt64[]){root.n[0], root.n[1], root.n[2]},
                               NULL, partition, scattered));
  SolData *data = *scattered;

  data->provenance = root.provenance;
  for (PetscInt axis = 0; axis < root.dim; axis++) {
    data->provenance.placed[axis] = root.x[axis] ? PETSC_TRUE : PETSC_FALSE;
    if (!root.x[axis]) continue;
    if (rank == 0) PetscCall(PetscArraycpy(data->x[axis], serial->x[axis], root.n[axis]));
    PetscCallMPI(MPI_Bcast(data->x[axis], (int)root.n[axis], MPIU_REAL, 0, comm));
  }
  if (root.components > root.dim) PetscCall(SolDataCreatePointVec(data, 1, &data->carried));
  PetscCall(MoveVelocity(data, SCATTER, serial->velocity));
  if (root.mask) PetscCall(ScatterPointVec(data, serial->mask, &data->mask));
  if (root.weight) PetscCall(ScatterPointVec(data, serial->weight, &data->weight));
  if (root.source) PetscCall(ScatterPointVec(data, serial->source, &data->source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `points` is zero away from rank 0. */
static PetscErrorCode GatherPointVec(const SolData *data, Vec vec, PetscInt dof, PetscInt points, PetscScalar **whole)
{
  PetscFunctionBegin;
  if (!vec) PetscFunctionReturn(PETSC_SUCCESS);
  if (points) PetscCall(PetscMalloc1(dof * points, whole));
  PetscCall(Move(data, GATHER, *whole, dof, dof, vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSerialGather(const SolData *data, const SolWriteOptions *options, SolSerial *serial)
{
  const SolWriteOptions more  = options ? *options : (SolWriteOptions){0};
  const PetscInt        curls = data->dim == 3 ? 3 : 1;
  PetscMPIInt           rank;

  PetscFunctionBegin;
  PetscCheck(data->location == SOL_LOCATION_NODES, data->comm, PETSC_ERR_SUP, "Only a field on nodes can be gathered");
  PetscCallMPI(MPI_Comm_rank(data->comm, &rank));
  *serial = (SolSerial){.dim = data->dim, .components = data->carried ? 3 : data->dim, .provenance = data->provenance};
  for (PetscInt axis = 0; axis < 3; axis++) serial->n[axis] = SolDataSize(data, axis);
  const PetscInt points = rank == 0 ? SolVolume(serial->n) : 0;
  const PetscInt values = serial->components + !!data->mask + !!data->gaps + !!more.divergence + !!more.potential +
                          (more.vorticity ? curls : 0);

  PetscCall(SolCheckMemory(data->comm, (double)points * values * sizeof(PetscScalar), "Writing from one rank"));
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    PetscCall(PetscMalloc1(serial->n[axis], &serial->x[axis]));
    PetscCall(PetscArraycpy(serial->x[axis], data->x[axis], serial->n[axis]));
  }
  if (points) PetscCall(PetscMalloc1(serial->components * points, &serial->velocity));
  PetscCall(MoveVelocity(data, GATHER, serial->velocity));
  PetscCall(GatherPointVec(data, data->mask, 1, points, &serial->mask));
  PetscCall(GatherPointVec(data, data->gaps, 1, points, &serial->gaps));
  PetscCall(GatherPointVec(data, more.divergence, 1, points, &serial->divergence));
  PetscCall(GatherPointVec(data, more.vorticity, curls, points, &serial->vorticity));
  PetscCall(GatherPointVec(data, more.potential, 1, points, &serial->potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}
