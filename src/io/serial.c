/* Moves a whole field between rank 0 and its DMDA. */
#include "io/serial.h"

enum { SMALL_BYTES = 16 << 20 }; /* not worth asking the kernel about */

PetscErrorCode SolSerialCheckMemory(double bytes)
{
  PetscFunctionBegin;
  if (bytes > SMALL_BYTES) PetscCall(SolCheckMemory(PETSC_COMM_SELF, bytes, "Reading on one rank"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSerialReset(SolSerial *serial)
{
  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < 3; axis++) PetscCall(PetscFree(serial->x[axis]));
  PetscCall(PetscFree(serial->velocity));
  PetscCall(PetscFree(serial->mask));
  PetscCall(PetscFree(serial->weight));
  PetscCall(PetscFree(serial->anelastic));
  PetscCall(PetscFree(serial->source));
  PetscCall(PetscFree(serial->gaps));
  PetscCall(PetscFree(serial->divergence));
  PetscCall(PetscFree(serial->vorticity));
  PetscCall(PetscFree(serial->potential));
  PetscCall(PetscFree(serial->streamfunction));
  PetscCall(PetscMemzero(serial, sizeof(*serial)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Starts to send or to receive a box of an array that has `stride` values per point: the first `width` of each. */
static PetscErrorCode Post(MPI_Comm comm, int sends, PetscScalar array[], const SolBlock *box, PetscInt width,
                           PetscInt stride, PetscMPIInt partner, PetscMPIInt tag, MPI_Request *request)
{
  int          size[4] = {(int)stride}, count[4] = {(int)width}, start[4] = {0};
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

/* PETSc's way, through a natural Vec, would take two more copies of the field. */
PetscErrorCode SolSerialMove(MPI_Comm outer, SolSerialDirection direction, PetscScalar whole[], PetscInt width,
                             PetscInt stride, SolBlock mine, PetscScalar owned[])
{
  MPI_Comm     comm;
  SolBlock    *boxes;
  PetscMPIInt  rank, ranks, tag;
  MPI_Request *requests;

  PetscFunctionBegin;
  PetscCall(PetscCommDuplicate(outer, &comm, &tag));
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  const PetscMPIInt served = rank == 0 ? ranks : 0;

  PetscCall(PetscMalloc2(served, &boxes, served + 1, &requests));
  PetscCallMPI(MPI_Gather(&mine, sizeof(mine), MPI_BYTE, boxes, sizeof(mine), MPI_BYTE, 0, comm));
  for (PetscInt axis = 0; axis < 3; axis++) mine.size[axis] = mine.count[axis], mine.start[axis] = 0;
  PetscCall(Post(comm, direction == SOL_GATHER, owned ? owned + mine.offset : NULL, &mine, width, mine.stride, 0, tag,
                 &requests[served]));
  for (PetscMPIInt r = 0; r < served; r++)
    PetscCall(Post(comm, direction == SOL_SCATTER, whole, &boxes[r], width, stride, r, tag, &requests[r]));
  PetscCallMPI(MPI_Waitall(served + 1, requests, MPI_STATUSES_IGNORE));
  PetscCall(PetscFree2(boxes, requests));
  PetscCall(PetscCommDestroy(&comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Move(const SolData *data, SolSerialDirection direction, PetscScalar whole[], PetscInt width,
                           PetscInt stride, Vec vec)
{
  SolBlock     mine = SolDataBlock(data, -1);
  PetscScalar *owned;

  PetscFunctionBegin;
  mine.stride = width;
  PetscCall(VecGetArray(vec, &owned));
  PetscCall(SolSerialMove(data->comm, direction, whole, width, stride, mine, owned));
  PetscCall(VecRestoreArray(vec, &owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveVelocity(const SolData *data, SolSerialDirection direction, PetscScalar whole[])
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
  PetscCall(Move(data, SOL_SCATTER, whole, 1, 1, *vec));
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
  PetscCall(MoveVelocity(data, SOL_SCATTER, serial->velocity));
  if (root.mask) PetscCall(ScatterPointVec(data, serial->mask, &data->mask));
  if (root.weight) PetscCall(ScatterPointVec(data, serial->weight, &data->weight));
  if (root.anelastic) PetscCall(ScatterPointVec(data, serial->anelastic, &data->anelastic));
  if (root.source) PetscCall(ScatterPointVec(data, serial->source, &data->source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `points` is zero away from rank 0. */
static PetscErrorCode GatherPointVec(const SolData *data, Vec vec, PetscInt dof, PetscInt points, PetscScalar **whole)
{
  PetscFunctionBegin;
  if (!vec) PetscFunctionReturn(PETSC_SUCCESS);
  if (points) PetscCall(PetscMalloc1(dof * points, whole));
  PetscCall(Move(data, SOL_GATHER, *whole, dof, dof, vec));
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
                          !!more.streamfunction + (more.vorticity ? curls : 0);

  PetscCall(SolCheckMemory(data->comm, (double)points * values * sizeof(PetscScalar), "Writing from one rank"));
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    PetscCall(PetscMalloc1(serial->n[axis], &serial->x[axis]));
    PetscCall(PetscArraycpy(serial->x[axis], data->x[axis], serial->n[axis]));
  }
  if (points) PetscCall(PetscMalloc1(serial->components * points, &serial->velocity));
  PetscCall(MoveVelocity(data, SOL_GATHER, serial->velocity));
  PetscCall(GatherPointVec(data, data->mask, 1, points, &serial->mask));
  PetscCall(GatherPointVec(data, data->gaps, 1, points, &serial->gaps));
  PetscCall(GatherPointVec(data, more.divergence, 1, points, &serial->divergence));
  PetscCall(GatherPointVec(data, more.vorticity, curls, points, &serial->vorticity));
  PetscCall(GatherPointVec(data, more.potential, 1, points, &serial->potential));
  PetscCall(GatherPointVec(data, more.streamfunction, 1, points, &serial->streamfunction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
