/* Hosts with a DMStag.

   An element holds its lower vertex, edges and faces, then its centre. With a bit set for each axis along
   which a location lies on the element's low side, that is descending order. Past the last element of a
   non-periodic axis lies a partial one, which holds only the locations that have that axis's bit. */
#include <petsc/private/dmimpl.h>
#include <petscdmproduct.h>
#include <petscdmstag.h>

#include "grid/host.h"

/* The number of values in an element that come before `location`; all of them for -1. */
static PetscInt ValuesBefore(PetscInt dim, const PetscInt dof[4], int partial, int location)
{
  PetscInt values = 0;

  for (int other = SolAxisBit(dim) - 1; other > location; other--) {
    PetscInt stratum = dim; /* 0 for a vertex, and dim for the centre */

    for (PetscInt d = 0; d < dim; d++) stratum -= (other & SolAxisBit(d)) != 0;
    if ((other & partial) == partial) values += dof[stratum];
  }
  return values;
}

/* Describes `count` like elements that start at `start` and at entry host->size. */
static void AddElements(const PetscInt dof[4], int partial, const PetscInt start[3], const PetscInt count[3],
                        SolHost *host)
{
  const PetscInt stride = ValuesBefore(host->dim, dof, partial, -1);

  for (PetscInt c = 0; c < host->dim; c++) {
    SolBlock *block = &host->blocks[host->n_blocks];

    if (partial && partial != SolAxisBit(c)) continue;
    *block = (SolBlock){.offset = host->size + ValuesBefore(host->dim, dof, partial, SolAxisBit(c)), .stride = stride};
    for (PetscInt d = 0; d < 3; d++) {
      block->size[d]  = d == c ? host->length[d] : host->n[d];
      block->start[d] = start[d];
      block->count[d] = count[d];
    }
    host->components[host->n_blocks++] = c;
  }
  host->size += stride * SolVolume(count);
}

static PetscErrorCode FindBlocks(const PetscInt dof[4], const PetscInt extra[3], SolHost *host)
{
  const PetscInt *start = host->points.start, *count = host->points.count;

  PetscFunctionBegin;
  PetscCall(SolHostAllocate(host, 4 * (count[1] + 1) * (count[2] + 1)));
  if (!extra[0] && !extra[1] && !extra[2]) {
    AddElements(dof, 0, start, count, host);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt k = 0; k < count[2] + extra[2]; k++)
    for (PetscInt j = 0; j < count[1] + extra[1]; j++) {
      const int partial = SolAxisBit(1) * (j == count[1]) + SolAxisBit(2) * (k == count[2]);

      AddElements(dof, partial, (PetscInt[]){start[0], start[1] + j, start[2] + k}, (PetscInt[]){count[0], 1, 1}, host);
      if (extra[0])
        AddElements(dof, partial + SolAxisBit(0), (PetscInt[]){host->n[0], start[1] + j, start[2] + k},
                    (PetscInt[]){1, 1, 1}, host);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Coordinate `c` at a location of one element of a coordinate DM, if that DM has it; else *x is kept. */
static PetscErrorCode ReadCoordinate(DM dm, Vec local, DMStagStencil at, PetscReal *x)
{
  PetscInt dof;

  PetscFunctionBegin;
  PetscCall(DMStagGetLocationDOF(dm, at.loc, &dof));
  if (dof > at.c) PetscCall(DMStagVecGetValuesStencil(dm, local, 1, &at, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's cell edges along axis d, and the centre of the last cell, from product or explicit coordinates. */
static PetscErrorCode ReadEdges(DM dm, PetscInt d, PetscInt extra, SolHost *host, PetscReal *last_center)
{
  const DMStagStencilLocation low[3] = {DMSTAG_LEFT, DMSTAG_DOWN, DMSTAG_BACK};
  const PetscInt             *start = host->points.start, end = start[d] + host->points.count[d];
  DMStagStencil               at    = {.i = start[0], .j = start[1], .k = start[2], .c = d};
  PetscInt                   *index = d == 0 ? &at.i : d == 1 ? &at.j : &at.k;
  DM                          holder;
  Vec                         local;
  PetscBool                   is_product;

  PetscFunctionBegin;
  PetscCall(DMGetCoordinateDM(dm, &holder));
  PetscCall(PetscObjectTypeCompare((PetscObject)holder, DMPRODUCT, &is_product));
  if (is_product) {
    PetscCall(DMProductGetDM(holder, d, &dm));
    if (!dm) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(DMGetCoordinateDM(dm, &holder));
    index = &at.i;
    at.c  = 0;
  }
  PetscCall(DMGetCoordinatesLocal(dm, &local));
  if (!local) PetscFunctionReturn(PETSC_SUCCESS);
  at.loc = low[at.c];
  for (*index = start[d]; *index < end + extra; ++*index)
    PetscCall(ReadCoordinate(holder, local, at, &host->x[d][*index]));
  *index = end - 1;
  at.loc = DMSTAG_ELEMENT;
  if (end == host->n[d]) PetscCall(ReadCoordinate(holder, local, at, last_center));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindEdges(DM dm, PetscInt d, PetscInt extra, SolHost *host)
{
  const PetscInt n = host->n[d];
  PetscReal     *x = host->x[d], center = -PETSC_MAX_REAL;

  PetscFunctionBegin;
  for (PetscInt i = 0; i <= n; i++) x[i] = -PETSC_MAX_REAL;
  /* DMGetCoordinateDM() would make one, or fail, where the host has set no coordinates. */
  if (dm->coordinates[0].dm) PetscCall(ReadEdges(dm, d, extra, host, &center));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, x, (int)n + 1, MPIU_REAL, MPI_MAX, host->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &center, 1, MPIU_REAL, MPI_MAX, host->comm));
  if (x[0] == -PETSC_MAX_REAL)
    for (PetscInt i = 0; i <= n; i++) x[i] = (PetscReal)i;
  else if (host->periodic[d] && n > 1) x[n] = center > x[n - 1] ? 2 * center - x[n - 1] : 2 * x[n - 1] - x[n - 2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolHostFromStag(DM dm, SolHost *host)
{
  SolBlock      *points = &host->points;
  PetscInt       dof[4] = {0}, extra[3] = {0};
  DMBoundaryType boundary[3];

  PetscFunctionBegin;
  PetscCall(DMSetUp(dm));
  PetscCall(DMGetDimension(dm, &host->dim));
  PetscCheck(host->dim > 1, host->comm, PETSC_ERR_ARG_WRONG, "The DMStag is 1D: it must be 2D or 3D");
  PetscCall(DMStagGetDOF(dm, &dof[0], &dof[1], &dof[2], host->dim == 3 ? &dof[3] : NULL));
  PetscCheck(dof[host->dim - 1] == 1, host->comm, PETSC_ERR_ARG_WRONG,
             "The DMStag has %" PetscInt_FMT " dof on faces: the velocity needs exactly one", dof[host->dim - 1]);
  PetscCall(DMStagGetBoundaryTypes(dm, &boundary[0], &boundary[1], &boundary[2]));
  PetscCall(DMStagGetGlobalSizes(dm, &host->n[0], &host->n[1], &host->n[2]));
  PetscCall(DMStagGetCorners(dm, &points->start[0], &points->start[1], &points->start[2], &points->count[0],
                             &points->count[1], &points->count[2], &extra[0], &extra[1], &extra[2]));
  if (host->dim == 2) {
    host->n[2] = points->count[2] = 1;
    points->start[2] = extra[2] = 0;
  }
  host->location = SOL_LOCATION_FACES;
  points->stride = 1;
  for (PetscInt d = 0; d < 3; d++) {
    points->size[d]   = host->n[d];
    host->periodic[d] = d < host->dim && boundary[d] == DM_BOUNDARY_PERIODIC ? PETSC_TRUE : PETSC_FALSE;
    host->length[d]   = host->n[d] + !host->periodic[d];
  }
  PetscCall(DMStagGetEntriesLocal(dm, &host->ghosted_size));
  PetscCall(FindBlocks(dof, extra, host));
  for (PetscInt d = 0; d < host->dim; d++) PetscCall(FindEdges(dm, d, extra[d], host));
  PetscFunctionReturn(PETSC_SUCCESS);
}
