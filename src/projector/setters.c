/* The choices that set-up depends on, and their getters. */
#include <petscdmcomposite.h>

#include "projector/projector.h"

/* Sets a choice that the plan depends on, and drops the plan if the choice changed. */
#define SolChoose(projector, member, value)                                                                            \
  do {                                                                                                                 \
    if ((projector)->asked.member != (value)) PetscCall(SolProjectorReset(projector));                                 \
    (projector)->asked.member = (value);                                                                               \
  } while (0)

PetscErrorCode SolProjectorCheckRange(SolProjector projector, const char what[], PetscInt value, PetscInt last)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(value >= 0 && value <= last, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "The %s is %" PetscInt_FMT ": it must lie between 0 and %" PetscInt_FMT, what, value, last);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolCheckSameComm(SolProjector projector, PetscObject object, const char what[])
{
  PetscMPIInt relation;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_compare(SolComm(projector), PetscObjectComm(object), &relation));
  PetscCheck(relation == MPI_IDENT || relation == MPI_CONGRUENT, SolComm(projector), PETSC_ERR_ARG_NOTSAMECOMM,
             "The %s is on another communicator: create the projector on the same", what);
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
  PetscCall(SolPreparedForget(projector, PETSC_TRUE));
  for (PetscInt d = 0; d < 3 && projector->dim; d++) PetscCall(PetscFree(projector->coordinates[d]));
  PetscCall(PetscObjectReference((PetscObject)dm));
  PetscCall(DMDestroy(&projector->dm));
  projector->dm  = dm;
  projector->dim = dim;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DimensionOfParts(DM composite, PetscInt *dim)
{
  DM *parts;

  PetscFunctionBegin;
  PetscCall(DMCompositeGetNumberDM(composite, dim));
  if (*dim == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(*dim, &parts));
  PetscCall(DMCompositeGetEntriesArray(composite, parts));
  PetscCall(DMGetDimension(parts[0], dim));
  PetscCall(PetscFree(parts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetDM(SolProjector projector, DM dm)
{
  PetscBool is_composite;
  PetscInt  dim;

  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(dm, SolComm(projector), PETSC_ERR_ARG_NULL, "The DM is NULL");
  PetscCall(SolCheckSameComm(projector, (PetscObject)dm, "DM"));
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMCOMPOSITE, &is_composite));
  PetscCall(is_composite ? DimensionOfParts(dm, &dim) : DMGetDimension(dm, &dim));
  PetscCall(ReplaceGrid(projector, dim, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetComponents(SolProjector projector, PetscInt u, PetscInt v, PetscInt w)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "first component", u, PETSC_MAX_INT));
  SolChoose(projector, components[0], u);
  SolChoose(projector, components[1], v);
  SolChoose(projector, components[2], w);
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
  PetscCall(SolProjectorCheckRange(projector, "axis", axis, 2));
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
  PetscCall(SolProjectorCheckRange(projector, "location", location, SOL_LOCATION_INNER_FACES));
  SolChoose(projector, location, location);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMethod(SolProjector projector, SolMethod method)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "method", method, SOL_METHOD_EXACT));
  SolChoose(projector, method, method);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetGeometry(SolProjector projector, SolGeometry geometry)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "geometry", geometry, SOL_GEOMETRY_LONLAT));
  SolChoose(projector, geometry, geometry);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetSphereRadius(SolProjector projector, PetscReal radius)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(radius > 0 && isfinite(radius), SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "-%ssphere_radius is %.6g: give a positive, finite number", SolPrefix(projector), radius);
  SolChoose(projector, sphere_radius, radius);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetGeometry(SolProjector projector, SolGeometry *geometry, PetscReal *sphere_radius)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  if (geometry) *geometry = SolIsCurved(&projector->asked) ? projector->asked.geometry : SOL_GEOMETRY_CARTESIAN;
  if (sphere_radius) *sphere_radius = projector->asked.sphere_radius;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetScheme(SolProjector projector, SolScheme scheme)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "scheme", scheme, SOL_SCHEME_SPECTRAL));
  SolChoose(projector, scheme, scheme);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMean(SolProjector projector, SolMean mean)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "mean", mean, SOL_MEAN_ZERO));
  SolChoose(projector, mean, mean);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetBoundary(SolProjector projector, SolFace face, SolBoundary type)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "face", face, SOL_ZMAX));
  PetscCall(SolProjectorCheckRange(projector, "face type", type, SOL_BC_UNBOUNDED));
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
  PetscCall(SolProjectorCheckRange(projector, "axis", axis, 2));
  PetscCheck(fraction >= 0, SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "The margin is %.6g: give a fraction of the extent, 0 or more", fraction);
  SolChoose(projector, margin[axis], fraction);
  SolChoose(projector, margin_cells[axis], -1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMarginCells(SolProjector projector, PetscInt axis, PetscInt cells)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "axis", axis, 2));
  PetscCall(SolProjectorCheckRange(projector, "margin in cells", cells, PETSC_MAX_INT));
  SolChoose(projector, margin_cells[axis], cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetSurface(SolProjector projector, SolSurfaceType surface)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "surface", surface, SOL_SURFACE_VISCOUS));
  SolChoose(projector, surface, surface);
  projector->chose_surface = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetSmooth(SolProjector projector, PetscBool smooth)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  SolChoose(projector, smooth, smooth);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetLayer(SolProjector projector, PetscReal thickness, PetscReal cells)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(thickness + cells >= 0 && isfinite(thickness + cells), SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "The layer's thickness is %.6g: give a positive one, or 0 for none", thickness + cells);
  SolChoose(projector, layer, thickness);
  SolChoose(projector, layer_cells, cells);
  projector->chose_surface = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetLayer(SolProjector projector, PetscReal thickness)
{
  return SetLayer(projector, thickness, 0);
}

PetscErrorCode SolProjectorSetLayerCells(SolProjector projector, PetscReal cells)
{
  return SetLayer(projector, 0, cells);
}

PetscErrorCode SolProjectorSetWeightAxes(SolProjector projector, PetscReal u, PetscReal v, PetscReal w)
{
  const PetscReal factors[3] = {u, v, projector->dim == 2 ? 1 : w};

  PetscFunctionBegin;
  SolValidProjector(projector);
  for (PetscInt c = 0; c < 3; c++)
    PetscCheck(factors[c] > 0 && isfinite(factors[c]), SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
               "The weight of the %c component is %.6g: give -%sweight_axes positive, finite factors", SolAxisName(c),
               factors[c], SolPrefix(projector));
  for (PetscInt c = 0; c < 3; c++) SolChoose(projector, weight_axes[c], factors[c]);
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

PetscErrorCode SolProjectorGetSurface(SolProjector projector, SolSurfaceType *surface)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  *surface = InUse(projector)->surface;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetLayer(SolProjector projector, PetscReal *thickness)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  *thickness = InUse(projector)->layer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before the set-up, the grid must be read for the faces that a curved geometry decides. */
static PetscErrorCode AddCurvedFaces(SolProjector projector, SolSettings *settings)
{
  SolHost host = {0};

  PetscFunctionBegin;
  PetscErrorCode status = SolProjectorReadHost(projector, &host);

  if (!status) status = SolCurvedResolveFaces(projector, &host, settings);
  PetscCall(SolHostDestroy(&host));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetBoundary(SolProjector projector, SolFace face, SolBoundary *type)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "face", face, SOL_ZMAX));
  SolSettings        settings = *InUse(projector);
  const SolBoundary *pair     = &settings.boundary[face - face % 2];

  if (!projector->plan && projector->dim && SolIsCurved(&settings)) PetscCall(AddCurvedFaces(projector, &settings));
  *type = settings.boundary[face];
  if (!*type) *type = pair[0] == SOL_BC_PERIODIC || pair[1] == SOL_BC_PERIODIC ? SOL_BC_PERIODIC : settings.other_faces;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetMarginCells(SolProjector projector, SolFace face, PetscInt *cells)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "face", face, SOL_ZMAX));
  PetscCall(SolProjectorSetUp(projector));
  *cells = projector->plan->grid.axis[face / 2].margin[face % 2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorUsesKSP(SolProjector projector, PetscBool *uses)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  *uses = projector->plan->ops == &SolPeriodicOps ? PETSC_FALSE : PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
