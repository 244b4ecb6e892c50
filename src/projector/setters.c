/* The setters and their getters. */
#include <petscdmcomposite.h>

#include "projector/projector.h"

/* Sets a choice that the plan depends on, and drops the plan if the choice changed. */
#define SolChoose(projector, member, value)                                                                            \
  do {                                                                                                                 \
    if ((projector)->asked.member != (value)) PetscCall(SolProjectorReset(projector));                                 \
    (projector)->asked.member = (value);                                                                               \
  } while (0)

static PetscErrorCode CheckRange(SolProjector projector, const char what[], PetscInt value, PetscInt last)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(value >= 0 && value <= last, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "The %s is %" PetscInt_FMT ": it must lie between 0 and %" PetscInt_FMT, what, value, last);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const SolSettings *InUse(SolProjector projector)
{
  return projector->plan ? &projector->plan->settings : &projector->asked;
}

/* Coordinates that were set for an earlier grid go with it. */
static PetscErrorCode ReplaceGrid(SolProjector projector, PetscInt dim, DM dm)
{
  PetscFunctionBegin;
  PetscCheck(
      dim == 2 || dim == 3, SolComm(projector), PETSC_ERR_ARG_WRONG,
      "The grid is of the wrong kind: give a 2D or 3D DMDA or DMStag, or a DMComposite of one DMDA per component");
  PetscCall(SolProjectorReset(projector));
  for (PetscInt d = 0; d < 3 && projector->dim; d++) PetscCall(PetscFree(projector->coordinates[d]));
  PetscCall(PetscObjectReference((PetscObject)dm));
  PetscCall(DMDestroy(&projector->dm));
  projector->dm  = dm;
  projector->dim = dim;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetDM(SolProjector projector, DM dm)
{
  PetscBool   is_composite;
  PetscInt    dim;
  PetscMPIInt relation;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(dm, SolComm(projector), PETSC_ERR_ARG_NULL, "The DM is NULL");
  PetscCallMPI(MPI_Comm_compare(SolComm(projector), PetscObjectComm((PetscObject)dm), &relation));
  PetscCheck(relation == MPI_IDENT || relation == MPI_CONGRUENT, SolComm(projector), PETSC_ERR_ARG_NOTSAMECOMM,
             "The DM is on another communicator: create the projector on the DM's");
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMCOMPOSITE, &is_composite));
  PetscCall(is_composite ? DMCompositeGetNumberDM(dm, &dim) : DMGetDimension(dm, &dim));
  PetscCall(ReplaceGrid(projector, dim, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetBlocks(SolProjector projector, PetscInt dim, const SolBlock blocks[])
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(ReplaceGrid(projector, dim, NULL));
  PetscCall(PetscArraycpy(projector->blocks, blocks, dim));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetCoordinates(SolProjector projector, PetscInt axis, PetscInt n, const PetscReal x[])
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "axis", axis, 2));
  PetscCheck(n > 0 && x, SolComm(projector), PETSC_ERR_ARG_SIZ, "No %c coordinates were given", SolAxisName(axis));
  PetscCall(SolProjectorReset(projector));
  PetscCall(PetscFree(projector->coordinates[axis]));
  PetscCall(PetscMalloc1(n, &projector->coordinates[axis]));
  PetscCall(PetscArraycpy(projector->coordinates[axis], x, n));
  projector->n_coordinates[axis] = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetLocation(SolProjector projector, SolLocation location)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "location", location, SOL_LOCATION_INNER_FACES));
  SolChoose(projector, location, location);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMethod(SolProjector projector, SolMethod method)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "method", method, SOL_METHOD_EXACT));
  SolChoose(projector, method, method);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetScheme(SolProjector projector, SolScheme scheme)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "scheme", scheme, SOL_SCHEME_SPECTRAL));
  SolChoose(projector, scheme, scheme);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMean(SolProjector projector, SolMean mean)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "mean", mean, SOL_MEAN_ZERO));
  SolChoose(projector, mean, mean);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetBoundary(SolProjector projector, SolFace face, SolBoundary type)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "face", face, SOL_ZMAX));
  PetscCall(CheckRange(projector, "face type", type, SOL_BC_OPEN));
  SolChoose(projector, boundary[face], type);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetOtherFaces(SolProjector projector, SolBoundary type)
{
  PetscFunctionBegin;
  SolChoose(projector, other_faces, type);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMargin(SolProjector projector, PetscInt axis, PetscReal fraction)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "axis", axis, 2));
  PetscCheck(fraction >= 0, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "The margin is %.6g: give a fraction of the extent, 0 or more", fraction);
  SolChoose(projector, margin[axis], fraction);
  SolChoose(projector, margin_cells[axis], -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMarginCells(SolProjector projector, PetscInt axis, PetscInt cells)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "axis", axis, 2));
  PetscCall(CheckRange(projector, "margin in cells", cells, PETSC_MAX_INT));
  SolChoose(projector, margin_cells[axis], cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetMethod(SolProjector projector, SolMethod *method)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  *method = InUse(projector)->method;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetScheme(SolProjector projector, SolScheme *scheme)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  *scheme = InUse(projector)->scheme;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetBoundary(SolProjector projector, SolFace face, SolBoundary *type)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "face", face, SOL_ZMAX));
  const SolSettings *settings = InUse(projector);
  *type                       = settings->boundary[face];
  if (!*type) *type = settings->boundary[face ^ 1] == SOL_BC_PERIODIC ? SOL_BC_PERIODIC : settings->other_faces;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetMarginCells(SolProjector projector, SolFace face, PetscInt *cells)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "face", face, SOL_ZMAX));
  PetscCall(SolProjectorSetUp(projector));
  *cells = projector->plan->grid.axis[face / 2].margin[face % 2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorUsesKSP(SolProjector projector, PetscBool *uses)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  *uses = projector->plan->fourier ? PETSC_FALSE : PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetFaceFunction(SolProjector projector, SolFace face, SolVelocityFn *function, void *context)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "face", face, SOL_ZMAX));
  projector->face[face].function = function;
  projector->face[face].context  = context;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Constant(const PetscReal x[3], PetscReal velocity[3], void *context)
{
  return PetscArraycpy(velocity, (const PetscReal *)context, 3);
}

PetscErrorCode SolProjectorSetFaceVelocity(SolProjector projector, SolFace face, PetscReal u, PetscReal v, PetscReal w)
{
  PetscFunctionBegin;
  PetscCall(CheckRange(projector, "face", face, SOL_ZMAX));
  projector->face[face] = (SolFaceVelocity){Constant, projector->face[face].constant, {u, v, w}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void MarkAgain(SolProjector projector)
{
  if (projector->plan) projector->plan->marks.current = PETSC_FALSE;
}

PetscErrorCode SolProjectorAddBody(SolProjector projector, SolBody body)
{
  SolBody *bodies;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(body, SolComm(projector), PETSC_ERR_ARG_NULL, "The body is NULL");
  PetscCall(PetscMalloc1(projector->n_bodies + 1, &bodies));
  PetscCall(PetscArraycpy(bodies, projector->bodies, projector->n_bodies));
  PetscCall(PetscFree(projector->bodies));
  PetscCall(PetscObjectReference((PetscObject)body));
  bodies[projector->n_bodies++] = body;
  projector->bodies             = bodies;
  MarkAgain(projector);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorRemoveBody(SolProjector projector, SolBody body)
{
  PetscInt b = 0;

  PetscFunctionBegin;
  SolValidProjector(projector);
  while (b < projector->n_bodies && projector->bodies[b] != body) b++;
  PetscCheck(b < projector->n_bodies, SolComm(projector), PETSC_ERR_ARG_WRONG,
             "The body is not one of this projector's");
  PetscCall(SolBodyDestroy(&projector->bodies[b]));
  for (projector->n_bodies--; b < projector->n_bodies; b++) projector->bodies[b] = projector->bodies[b + 1];
  MarkAgain(projector);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetBodies(SolProjector projector, PetscInt *n, const SolBody *bodies[])
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  if (n) *n = projector->n_bodies;
  if (bodies) *bodies = projector->bodies;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMask(SolProjector projector, Vec mask)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(PetscObjectReference((PetscObject)mask));
  PetscCall(VecDestroy(&projector->mask));
  projector->mask = mask;
  MarkAgain(projector);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMaskVelocity(SolProjector projector, PetscReal u, PetscReal v, PetscReal w)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(PetscArraycpy(projector->mask_velocity, ((PetscReal[]){u, v, w}), 3));
  projector->has_mask_velocity = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetLeastSquares(SolProjector projector, PetscBool allow)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->least_squares = allow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMeasure(SolProjector projector, PetscBool measure)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->measure = measure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMonitor(SolProjector projector, SolMonitorFn *monitor, void *context)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->monitor         = monitor;
  projector->monitor_context = context;
  PetscFunctionReturn(PETSC_SUCCESS);
}
