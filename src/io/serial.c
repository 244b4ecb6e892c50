/* Moves a whole field between rank 0 and the slabs. */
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
  PetscCall(PetscFree(serial->gaps));
  PetscCall(PetscFree(serial->divergence));
  PetscCall(PetscFree(serial->vorticity));
  PetscCall(PetscMemzero(serial, sizeof(*serial)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row of n points, with `width` of every `stride` values. Counting rows keeps MPI's counts within int. */
static PetscErrorCode CreateRowType(PetscInt n, PetscInt width, PetscInt stride, MPI_Datatype *row)
{
  MPI_Datatype values;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_vector((int)n, (int)width, (int)stride, MPIU_SCALAR, &values));
  PetscCallMPI(MPI_Type_create_resized(values, 0, (MPI_Aint)sizeof(PetscScalar) * n * stride, row));
  PetscCallMPI(MPI_Type_free(&values));
  PetscCallMPI(MPI_Type_commit(row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between `vec` and `width` of every `stride` values of rank 0's array `whole`. */
static PetscErrorCode Move(const SolData *data, Direction direction, PetscScalar whole[], PetscInt width,
                           PetscInt stride, Vec vec)
{
  const PetscInt planes = data->n[data->dim - 1], rows = data->dim == 3 ? data->n[1] : 1;
  const int      mine = (int)(data->points.count[1] * data->points.count[2]);
  MPI_Datatype   whole_row, slab_row;
  PetscMPIInt    ranks, *counts, *starts;
  PetscScalar   *slab;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(data->comm, &ranks));
  PetscCall(PetscMalloc2(ranks, &counts, ranks, &starts));
  for (PetscMPIInt rank = 0; rank < ranks; rank++) {
    starts[rank] = (PetscMPIInt)(rows * SolSplit(planes, ranks, rank));
    counts[rank] = (PetscMPIInt)(rows * SolSplit(planes, ranks, rank + 1)) - starts[rank];
  }
  PetscCall(CreateRowType(data->n[0], width, stride, &whole_row));
  PetscCall(CreateRowType(data->n[0], width, width, &slab_row));
  PetscCall(VecGetArray(vec, &slab));
  if (direction == GATHER)
    PetscCallMPI(MPI_Gatherv(slab, mine, slab_row, whole, counts, starts, whole_row, 0, data->comm));
  else PetscCallMPI(MPI_Scatterv(whole, counts, starts, whole_row, slab, mine, slab_row, 0, data->comm));
  PetscCall(VecRestoreArray(vec, &slab));
  PetscCallMPI(MPI_Type_free(&whole_row));
  PetscCallMPI(MPI_Type_free(&slab_row));
  PetscCall(PetscFree2(counts, starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveVelocity(const SolData *data, Direction direction, PetscScalar whole[])
{
  PetscFunctionBegin;
  PetscCall(Move(data, direction, whole, data->dim, data->carried ? 3 : data->dim, data->velocity));
  if (data->carried) PetscCall(Move(data, direction, whole ? whole + 2 : NULL, 1, 3, data->carried));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolSerialScatter(MPI_Comm comm, const SolSerial *serial, SolData **scattered)
{
  SolSerial   root = *serial; /* away from rank 0, its pointers only tell which arrays exist */
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Bcast(&root, (int)sizeof(root), MPI_BYTE, 0, comm));
  PetscCall(SolDataCreateUnset(comm, root.dim, SOL_LOCATION_NODES, (PetscInt64[]){root.n[0], root.n[1], root.n[2]},
                               NULL, scattered));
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
  if (root.mask) {
    PetscCall(SolDataCreatePointVec(data, 1, &data->mask));
    PetscCall(Move(data, SCATTER, serial->mask, 1, 1, data->mask));
  }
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
  const Vec      divergence = options ? options->divergence : NULL, vorticity = options ? options->vorticity : NULL;
  const PetscInt curls = data->dim == 3 ? 3 : 1;
  PetscMPIInt    rank;

  PetscFunctionBegin;
  PetscCheck(data->location == SOL_LOCATION_NODES, data->comm, PETSC_ERR_SUP, "Only a field on nodes can be gathered");
  PetscCallMPI(MPI_Comm_rank(data->comm, &rank));
  *serial = (SolSerial){.dim = data->dim, .components = data->carried ? 3 : data->dim, .provenance = data->provenance};
  PetscCall(PetscArraycpy(serial->n, data->n, 3));
  const PetscInt points = rank == 0 ? SolVolume(data->n) : 0;
  const PetscInt values = serial->components + !!data->mask + !!data->gaps + !!divergence + (vorticity ? curls : 0);

  PetscCall(SolCheckMemory(data->comm, (double)points * values * sizeof(PetscScalar), "Writing from one rank"));
  for (PetscInt axis = 0; axis < data->dim; axis++) {
    PetscCall(PetscMalloc1(data->n[axis], &serial->x[axis]));
    PetscCall(PetscArraycpy(serial->x[axis], data->x[axis], data->n[axis]));
  }
  if (points) PetscCall(PetscMalloc1(serial->components * points, &serial->velocity));
  PetscCall(MoveVelocity(data, GATHER, serial->velocity));
  PetscCall(GatherPointVec(data, data->mask, 1, points, &serial->mask));
  PetscCall(GatherPointVec(data, data->gaps, 1, points, &serial->gaps));
  PetscCall(GatherPointVec(data, divergence, 1, points, &serial->divergence));
  PetscCall(GatherPointVec(data, vorticity, curls, points, &serial->vorticity));
  PetscFunctionReturn(PETSC_SUCCESS);
}
