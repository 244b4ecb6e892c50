/* A host that is given as blocks: what their sizes say of the grid, and the checks that every host passes. */
#include "grid/host.h"

enum { LEAST_POINTS = 4 };

/* Also gives the axes unit spacing. */
PetscErrorCode SolHostAllocate(SolHost *host, PetscInt n_blocks)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc2(n_blocks, &host->blocks, n_blocks, &host->components));
  for (PetscInt d = 0; d < 3; d++) {
    PetscCall(PetscMalloc1(host->n[d] + 1, &host->x[d]));
    for (PetscInt i = 0; i <= host->n[d]; i++) host->x[d][i] = (PetscReal)i;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostDestroy(SolHost *host)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(host->blocks, host->components));
  PetscCall(PetscFree(host->arrays));
  for (PetscInt d = 0; d < 3; d++) PetscCall(PetscFree(host->x[d]));
  *host = (SolHost){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along each axis, the points are those of the first component that is not normal to it. */
static PetscErrorCode FindPoints(const SolBlock blocks[], SolHost *host)
{
  PetscFunctionBegin;
  host->points.stride = 1;
  for (PetscInt d = 0; d < 3; d++) {
    const SolBlock *other = &blocks[d == 0];

    host->points.size[d] = host->n[d] = other->size[d];
    host->points.start[d]             = other->start[d];
    host->points.count[d]             = other->count[d];
    for (PetscInt c = 0; c < host->dim; c++)
      PetscCheck(c == d || blocks[c].size[d] == host->n[d], host->comm, PETSC_ERR_ARG_SIZ,
                 "The components disagree on the size of the %c axis, %" PetscInt_FMT " against %" PetscInt_FMT
                 ": each may differ only along its own axis",
                 SolAxisName(d), blocks[c].size[d], host->n[d]);
    if (d < host->dim) host->length[d] = blocks[d].size[d];
  }
  PetscCheck(host->dim == 3 || host->n[2] == 1, host->comm, PETSC_ERR_ARG_SIZ, "A 2D block needs size[2] = 1");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLocation(SolHost *host)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < host->dim && !host->location; d++)
    if (host->length[d] != host->n[d])
      host->location = host->length[d] > host->n[d] ? SOL_LOCATION_FACES : SOL_LOCATION_INNER_FACES;
  if (!host->location) host->location = SOL_LOCATION_NODES;

  const PetscInt extra = host->location == SOL_LOCATION_FACES ? 1 : host->location == SOL_LOCATION_NODES ? 0 : -1;
  for (PetscInt d = 0; d < host->dim; d++) {
    host->periodic[d] = extra && host->length[d] == host->n[d] ? PETSC_TRUE : PETSC_FALSE;
    PetscCheck(host->periodic[d] || host->length[d] == host->n[d] + extra, host->comm, PETSC_ERR_ARG_SIZ,
               "The %c component has %" PetscInt_FMT " entries along its own axis, but %" PetscInt_FMT
               " points with the location '%s' need %" PetscInt_FMT,
               SolAxisName(d), host->length[d], host->n[d], SolLocations[host->location], host->n[d] + extra);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each component's boxes must lie inside it and add up to it. */
static PetscErrorCode CheckCover(const SolHost *host)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < host->dim; c++) {
    const SolBlock *block = &host->blocks[c];
    double          held = 1, whole = 1;
    int             inside = block->offset >= 0 && block->stride > 0;

    for (PetscInt d = 0; d < 3; d++) {
      held *= (double)block->count[d];
      whole *= (double)block->size[d];
      inside &= block->start[d] >= 0 && block->count[d] >= 0 && block->start[d] + block->count[d] <= block->size[d];
    }
    if (held != 0 && !inside) held = NAN;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &held, 1, MPI_DOUBLE, MPI_SUM, host->comm));
    PetscCheck(held == whole, host->comm, PETSC_ERR_ARG_SIZ,
               "The ranks' blocks of the %c component do not tile it: check start, count, offset and stride",
               SolAxisName(c));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostFromBlocks(MPI_Comm comm, PetscInt dim, const SolBlock blocks[], SolLocation location,
                                 SolHost *host)
{
  PetscFunctionBegin;
  *host = (SolHost){.comm = comm, .dim = dim, .location = location, .n_blocks = dim, .may_be_longer = PETSC_TRUE};
  PetscCall(FindPoints(blocks, host));
  PetscCall(FindLocation(host));
  PetscCall(SolHostAllocate(host, dim));
  for (PetscInt c = 0; c < dim; c++) {
    const PetscInt count = SolVolume(blocks[c].count);

    host->blocks[c]     = blocks[c];
    host->components[c] = c;
    if (count > 0) host->size = PetscMax(host->size, blocks[c].offset + blocks[c].stride * (count - 1) + 1);
  }
  PetscCall(CheckCover(host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostFromPoints(const SolHost *velocity, PetscInt dof, SolHost *host)
{
  PetscFunctionBegin;
  *host      = (SolHost){.comm = velocity->comm, .dim = velocity->dim, .location = SOL_LOCATION_NODES, .n_blocks = dof};
  host->size = dof * SolVolume(velocity->points.count);
  PetscCall(SolHostAllocate(host, dof));
  for (PetscInt c = 0; c < dof; c++) {
    host->blocks[c]        = velocity->points;
    host->blocks[c].offset = c;
    host->blocks[c].stride = dof;
    host->components[c]    = c;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostSetCoordinates(SolHost *host, PetscInt axis, PetscInt n, const PetscReal x[])
{
  PetscFunctionBegin;
  PetscCheck(n == SolHostVertices(host, axis), host->comm, PETSC_ERR_ARG_SIZ,
             "The %c axis has %" PetscInt_FMT " %s, but %" PetscInt_FMT " coordinates were given", SolAxisName(axis),
             SolHostVertices(host, axis), SolHostIsStaggered(host) ? "cell edges" : "nodes", n);
  PetscCall(PetscArraycpy(host->x[axis], x, n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostCheck(const SolHost *host)
{
  PetscFunctionBegin;
  for (PetscInt d = 0; d < host->dim; d++) {
    const PetscReal *x = host->x[d];

    PetscCheck(host->n[d] >= LEAST_POINTS, host->comm, PETSC_ERR_ARG_SIZ,
               "The %c axis has %" PetscInt_FMT " points: it needs at least %d", SolAxisName(d), host->n[d],
               LEAST_POINTS);
    for (PetscInt i = 1; i < SolHostVertices(host, d); i++)
      PetscCheck(x[i] > x[i - 1] && isfinite(x[i] - x[i - 1]), host->comm, PETSC_ERR_ARG_WRONG,
                 "The %c coordinates must increase, but entry %" PetscInt_FMT " is %.6g after %.6g", SolAxisName(d), i,
                 x[i], x[i - 1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostCheckVec(const SolHost *host, Vec vec, const char name[])
{
  PetscInt    size, total, sums[2];
  PetscMPIInt relation;

  PetscFunctionBegin;
  PetscCheck(vec, host->comm, PETSC_ERR_ARG_NULL, "The %s Vec is NULL", name);
  PetscCall(VecGetLocalSize(vec, &size));
  PetscCall(VecGetSize(vec, &total));
  PetscCallMPI(MPI_Comm_compare(host->comm, PetscObjectComm((PetscObject)vec), &relation));
  sums[0] = host->size;
  sums[1] = host->may_be_longer ? size < host->size
                                : size != host->size || (relation != MPI_IDENT && relation != MPI_CONGRUENT);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_INT, MPI_SUM, host->comm));
  PetscCheck(!sums[1], host->comm, PETSC_ERR_ARG_SIZ,
             "The %s Vec has the wrong size or distribution: %" PetscInt_FMT " entries for a grid of %" PetscInt_FMT
             "; pass a global vector of the projector's grid",
             name, total, sums[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostHasExtras(const SolHost *host, Vec vec, PetscBool *extras)
{
  PetscInt others;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vec, &others));
  for (PetscInt b = 0; b < host->n_blocks; b++) others -= SolVolume(host->blocks[b].count);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &others, 1, MPIU_INT, MPI_MAX, host->comm));
  *extras = others > 0 ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
