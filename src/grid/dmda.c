/* Hosts with a DMDA, or with a DMComposite of one DMDA per component. */
#include <petscdmcomposite.h>
#include <petscdmda.h>

#include "grid/host.h"

/* What one DMDA says. */
typedef struct {
  PetscInt   dim, dof;
  SolBlock   block;
  PetscBool  periodic[3];
  PetscReal *x[3]; /* NULL without coordinates */
} Array;

/* Collects each axis from the ranks, and checks that the coordinates are a product of the axes. */
static PetscErrorCode ReadCoordinates(DM dm, Array *array)
{
  const SolBlock    *block = &array->block;
  const PetscInt     dim = array->dim, *count = block->count;
  Vec                coordinates;
  const PetscScalar *values;
  int                skewed = 0;

  PetscFunctionBegin;
  PetscCall(DMGetCoordinates(dm, &coordinates));
  if (!coordinates) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(coordinates, &values));
  for (PetscInt d = 0, stride = 1; d < dim; stride *= count[d++]) {
    PetscReal *x;

    PetscCall(PetscMalloc1(block->size[d], &x));
    array->x[d] = x;
    for (PetscInt i = 0; i < block->size[d]; i++) x[i] = -PETSC_MAX_REAL;
    for (PetscInt i = 0; i < count[d]; i++) x[block->start[d] + i] = values[dim * stride * i + d];
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, x, (int)block->size[d], MPIU_REAL, MPI_MAX, PetscObjectComm((PetscObject)dm)));

    const PetscReal tolerance = 1e-9 * fabs(x[block->size[d] - 1] - x[0]);
    for (PetscInt p = 0; p < SolVolume(count);)
      for (PetscInt i = block->start[d]; i < block->start[d] + count[d]; i++)
        for (PetscInt last = p + stride; p < last; p++) skewed |= fabs(values[dim * p + d] - x[i]) > tolerance;
  }
  PetscCall(VecRestoreArrayRead(coordinates, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &skewed, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)dm)));
  PetscCheck(!skewed, PetscObjectComm((PetscObject)dm), PETSC_ERR_ARG_WRONG,
             "The DMDA's coordinates are curvilinear: each must depend on its own index alone");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadArray(DM dm, Array *array)
{
  SolBlock      *b = &array->block;
  DMBoundaryType boundary[3];
  PetscBool      is_array;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, &is_array));
  PetscCheck(is_array, PetscObjectComm((PetscObject)dm), PETSC_ERR_ARG_WRONG,
             "The DM is of the wrong kind: give a DMDA, a DMStag, or a DMComposite of one DMDA per component");
  PetscCall(DMSetUp(dm));
  PetscCall(DMDAGetInfo(dm, &array->dim, &b->size[0], &b->size[1], &b->size[2], NULL, NULL, NULL, &array->dof, NULL,
                        &boundary[0], &boundary[1], &boundary[2], NULL));
  PetscCheck(array->dim > 1, PetscObjectComm((PetscObject)dm), PETSC_ERR_ARG_WRONG,
             "The DMDA is 1D: it must be 2D or 3D");
  PetscCall(DMDAGetCorners(dm, &b->start[0], &b->start[1], &b->start[2], &b->count[0], &b->count[1], &b->count[2]));
  b->stride = array->dof;
  for (PetscInt d = 0; d < array->dim; d++)
    array->periodic[d] = boundary[d] == DM_BOUNDARY_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(ReadCoordinates(dm, array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeNodes(const Array *array, SolHost *host)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < host->dim; d++) {
    host->periodic[d] = array->periodic[d];
    if (array->x[d]) PetscCall(SolHostSetCoordinates(host, d, host->n[d], array->x[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromInterleaved(MPI_Comm comm, DM dm, SolLocation location, Array *array, SolHost *host)
{
  SolBlock blocks[3];

  PetscFunctionBegin;
  PetscCall(ReadArray(dm, array));
  PetscCheck(array->dof == array->dim, comm, PETSC_ERR_ARG_WRONG,
             "The DMDA has dof = %" PetscInt_FMT ": a %" PetscInt_FMT "D velocity needs dof = %" PetscInt_FMT,
             array->dof, array->dim, array->dim);
  PetscCheck(location <= SOL_LOCATION_NODES, comm, PETSC_ERR_ARG_WRONG,
             "A single DMDA holds nodes: for faces give a DMStag or a DMComposite");
  for (PetscInt c = 0; c < 3; c++) {
    blocks[c]        = array->block;
    blocks[c].offset = c;
  }
  PetscCall(SolHostFromBlocks(comm, array->dim, blocks, SOL_LOCATION_NODES, host));
  PetscCall(TakeNodes(array, host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sizes tell the location unless every axis is periodic. Then coordinates do, and without them it is PetIBM's. */
static SolLocation PeriodicLocation(const Array arrays[])
{
  for (PetscInt d = 0; d < arrays[0].dim; d++)
    if (!arrays[0].periodic[d] || arrays[d].block.size[d] != arrays[d == 0].block.size[d]) return SOL_LOCATION_DEFAULT;
  if (!arrays[0].x[0] || !arrays[1].x[0]) return SOL_LOCATION_INNER_FACES;

  const PetscReal offset = (arrays[0].x[0][0] - arrays[1].x[0][0]) / (arrays[0].x[0][1] - arrays[0].x[0][0]);
  return fabs(offset) < 1e-6 ? SOL_LOCATION_NODES : offset < 0 ? SOL_LOCATION_FACES : SOL_LOCATION_INNER_FACES;
}

/* Cell edges from the stored faces; an edge that is not stored mirrors its neighbour in the cell's centre. */
static PetscErrorCode TakeEdges(const Array arrays[], PetscInt d, SolHost *host)
{
  const PetscInt   n = host->n[d], first = host->location == SOL_LOCATION_INNER_FACES;
  const PetscReal *faces = arrays[d].x[d], *centers = arrays[d == 0].x[d];
  PetscReal       *x = host->x[d];

  PetscFunctionBegin;
  PetscCheck(!arrays[d].periodic[d] || host->periodic[d], host->comm, PETSC_ERR_ARG_SIZ,
             "The %c axis is periodic, so its component needs one entry per cell along it", SolAxisName(d));
  PetscCheck(arrays[d].periodic[d] || !host->periodic[d], host->comm, PETSC_ERR_ARG_SIZ,
             "The %c component has one entry per cell along its own axis, which is not periodic: give it one more, "
             "or one fewer without the boundary faces",
             SolAxisName(d));
  PetscCheck(!faces == !centers, host->comm, PETSC_ERR_ARG_WRONG,
             "Only some of the DMComposite's DMDAs have coordinates: give them to all, or to none");
  if (!faces) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(x + first, faces, host->length[d]));
  if (first) x[0] = 2 * centers[0] - x[1];
  if (first + host->length[d] == n) x[n] = 2 * centers[n - 1] - x[n - 1];
  for (PetscInt i = 0; i < n; i++)
    PetscCheck(x[i + 1] < x[i] || (centers[i] > x[i] && centers[i] < x[i + 1]), host->comm, PETSC_ERR_ARG_WRONG,
               "The components' %c coordinates do not interleave at cell %" PetscInt_FMT
               ": put faces and centres at their own positions, for the location '%s'",
               SolAxisName(d), i, SolLocations[host->location]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromComposite(MPI_Comm comm, DM dm, SolLocation location, Array arrays[], SolHost *host)
{
  DM       parts[3];
  SolBlock blocks[3];
  PetscInt dim;

  PetscFunctionBegin;
  PetscCall(DMCompositeGetNumberDM(dm, &dim));
  PetscCheck(dim == 2 || dim == 3, comm, PETSC_ERR_ARG_WRONG,
             "The DMComposite has %" PetscInt_FMT " parts: it needs one DMDA per velocity component", dim);
  PetscCall(DMCompositeGetEntriesArray(dm, parts));
  for (PetscInt c = 0, offset = 0; c < dim; c++) {
    PetscCall(ReadArray(parts[c], &arrays[c]));
    PetscCheck(arrays[c].dim == dim && arrays[c].dof == 1, comm, PETSC_ERR_ARG_WRONG,
               "Part %" PetscInt_FMT " of the DMComposite is %" PetscInt_FMT "D with dof = %" PetscInt_FMT
               ": it needs one DMDA with dof = 1 per velocity component, and nothing else",
               c, arrays[c].dim, arrays[c].dof);
    blocks[c]        = arrays[c].block;
    blocks[c].offset = offset;
    offset += SolVolume(blocks[c].count);
  }
  PetscCall(SolHostFromBlocks(comm, dim, blocks, location ? location : PeriodicLocation(arrays), host));
  if (!SolHostIsStaggered(host)) PetscCall(TakeNodes(&arrays[0], host));
  else
    for (PetscInt d = 0; d < dim; d++) PetscCall(TakeEdges(arrays, d, host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostFromDM(MPI_Comm comm, DM dm, SolLocation location, SolHost *host)
{
  Array          arrays[3] = {0};
  PetscBool      is_stag, is_composite;
  PetscErrorCode status;

  PetscFunctionBegin;
  *host = (SolHost){.comm = comm};
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMSTAG, &is_stag));
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMCOMPOSITE, &is_composite));
  if (is_stag) status = SolHostFromStag(dm, host);
  else status = (is_composite ? FromComposite : FromInterleaved)(comm, dm, location, arrays, host);
  for (PetscInt a = 0; a < 9; a++) PetscCall(PetscFree(arrays[a / 3].x[a % 3]));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
