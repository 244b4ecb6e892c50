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

/* The values in this rank's part of the global and the local Vec of n DMDAs. */
static PetscErrorCode CountValues(PetscInt n, const DM dms[], PetscInt *owned, PetscInt *ghosted)
{
  PetscFunctionBegin;
  *owned = *ghosted = 0;
  for (PetscInt a = 0; a < n; a++) {
    DMDALocalInfo info;
    PetscBool     is_array;

    PetscCall(PetscObjectTypeCompare((PetscObject)dms[a], DMDA, &is_array));
    PetscCheck(is_array, PetscObjectComm((PetscObject)dms[a]), PETSC_ERR_ARG_WRONG,
               "The DM is of the wrong kind: give a DMDA, a DMStag, or a DMComposite of one DMDA per component");
    PetscCall(DMSetUp(dms[a]));
    PetscCall(DMDAGetLocalInfo(dms[a], &info));
    *owned += info.dof * info.xm * info.ym * info.zm;
    *ghosted += info.dof * info.gxm * info.gym * info.gzm;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Which of n dof or parts are the velocity's: those that the user named, or all. */
static PetscErrorCode ChooseComponents(MPI_Comm comm, const char what[], PetscInt n, PetscInt dim,
                                       const PetscInt named[], PetscInt chosen[3])
{
  PetscFunctionBegin;
  PetscCheck(named ? n >= dim : n == dim, comm, PETSC_ERR_ARG_WRONG,
             "%s %" PetscInt_FMT ", and a %" PetscInt_FMT "D velocity has %" PetscInt_FMT " components%s", what, n, dim,
             dim, n > dim ? ": say which they are with -sol_components or SolProjectorSetComponents()" : "");
  for (PetscInt c = 0; c < dim; c++) {
    chosen[c] = named ? named[c] : c;
    PetscCheck(chosen[c] >= 0 && chosen[c] < n && (c == 0 || (chosen[c] != chosen[0] && chosen[c] != chosen[c - 1])),
               comm, PETSC_ERR_USER_INPUT,
               "%s %" PetscInt_FMT ": the components must be %" PetscInt_FMT
               " different numbers from 0 to %" PetscInt_FMT,
               what, n, dim, n - 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadArray(DM dm, Array *array)
{
  SolBlock      *b = &array->block;
  DMBoundaryType boundary[3];

  PetscFunctionBegin;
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

static PetscErrorCode FromInterleaved(MPI_Comm comm, DM dm, SolLocation location, const PetscInt components[],
                                      Array *array, SolHost *host)
{
  SolBlock blocks[3];
  PetscInt dof[3] = {0};

  PetscFunctionBegin;
  PetscCall(ReadArray(dm, array));
  PetscCall(ChooseComponents(comm, "The DMDA has dof =", array->dof, array->dim, components, dof));
  PetscCheck(location <= SOL_LOCATION_NODES, comm, PETSC_ERR_ARG_WRONG,
             "A single DMDA holds nodes: for faces give a DMStag or a DMComposite");
  for (PetscInt c = 0; c < 3; c++) {
    blocks[c]        = array->block;
    blocks[c].offset = dof[c];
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

static PetscErrorCode FromParts(MPI_Comm comm, PetscInt n, const DM parts[], SolLocation location,
                                const PetscInt components[], Array arrays[], SolHost *host)
{
  SolBlock blocks[3];
  PetscInt dim, part[3], unused;

  PetscFunctionBegin;
  PetscCall(DMGetDimension(parts[0], &dim));
  PetscCall(ChooseComponents(comm, "The number of the DMComposite's parts is", n, dim, components, part));
  for (PetscInt c = 0; c < dim; c++) {
    PetscCall(ReadArray(parts[part[c]], &arrays[c]));
    PetscCheck(arrays[c].dim == dim && arrays[c].dof == 1, comm, PETSC_ERR_ARG_WRONG,
               "Part %" PetscInt_FMT " of the DMComposite is %" PetscInt_FMT "D with dof = %" PetscInt_FMT
               ": it needs one DMDA with dof = 1 per velocity component",
               part[c], arrays[c].dim, arrays[c].dof);
    blocks[c] = arrays[c].block;
    PetscCall(CountValues(part[c], parts, &blocks[c].offset, &unused));
  }
  PetscCall(SolHostFromBlocks(comm, dim, blocks, location ? location : PeriodicLocation(arrays), host));
  if (!SolHostIsStaggered(host)) PetscCall(TakeNodes(&arrays[0], host));
  else
    for (PetscInt d = 0; d < dim; d++) PetscCall(TakeEdges(arrays, d, host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FromArrays(MPI_Comm comm, PetscInt n, const DM parts[], SolLocation location,
                                 const PetscInt components[], Array arrays[], SolHost *host)
{
  PetscInt size, ghosted;

  PetscFunctionBegin;
  PetscCall(CountValues(n, parts, &size, &ghosted));
  if (n == 1) PetscCall(FromInterleaved(comm, parts[0], location, components, arrays, host));
  else PetscCall(FromParts(comm, n, parts, location, components, arrays, host));
  host->size          = size;
  host->ghosted_size  = ghosted;
  host->may_be_longer = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostFromDM(MPI_Comm comm, DM dm, SolLocation location, const PetscInt components[3], SolHost *host)
{
  Array     arrays[3] = {0};
  PetscBool is_stag, is_composite;
  PetscInt  n = 1;
  DM       *parts;

  PetscFunctionBegin;
  *host = (SolHost){.comm = comm, .dm = dm};
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMSTAG, &is_stag));
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMCOMPOSITE, &is_composite));
  if (is_stag) {
    PetscCheck(!components, comm, PETSC_ERR_USER_INPUT,
               "A DMStag has its velocity on the faces: leave out the choice of components");
    PetscCall(SolHostFromStag(dm, host));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (is_composite) PetscCall(DMCompositeGetNumberDM(dm, &n));
  PetscCall(PetscMalloc1(n, &parts));
  parts[0] = dm;
  if (is_composite) PetscCall(DMCompositeGetEntriesArray(dm, parts));
  const PetscErrorCode status = FromArrays(comm, n, parts, location, components, arrays, host);

  host->dm       = dm;
  host->arrays   = parts;
  host->n_arrays = n;
  for (PetscInt a = 0; a < 9; a++) PetscCall(PetscFree(arrays[a / 3].x[a % 3]));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
