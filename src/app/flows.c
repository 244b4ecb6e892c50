/* The built-in flows and their grids. */
#include <stdint.h>

#include "app/field.h"
#include "io/scalar.h"

enum { DEFAULT_SIZE = 64 };

/* The paper's phi(x) = cos(lambda x) + A cosh(pi x / 2), with phi(-1) = phi(1) = 0, and its stream function
   phi(x) phi(y) / G. */
static PetscReal ChandrasekharReid(PetscInt c, const PetscReal x[3])
{
  if (c == 2) return 0;
  const PetscReal lambda = 2.64, k = PETSC_PI / 2, A = -cos(lambda) / cosh(k);
  const PetscReal G     = (1 + A) * (k * A * sinh(k / 2) - lambda * sin(lambda / 2));
  const PetscReal phi   = cos(lambda * x[c]) + A * cosh(k * x[c]);
  const PetscReal slope = -lambda * sin(lambda * x[1 - c]) + A * k * sinh(k * x[1 - c]);

  return (c == 0 ? phi : -phi) * slope / G;
}

/* z is zero in 2D. */
static PetscReal TaylorGreen(PetscInt c, const PetscReal x[3])
{
  return c == 2 ? 0 : (c == 0 ? 1 : -1) * sin(x[c]) * cos(x[1 - c]) * cos(x[2]);
}

/* The output function of SplitMix64. */
static uint64_t Mix(uint64_t z)
{
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* Uniform in [-1, 1), and a function of the global index alone, so that every rank count gives one field. */
static PetscReal Random(PetscInt64 seed, PetscInt c, const PetscInt index[3])
{
  const uint64_t golden = 0x9e3779b97f4a7c15U;
  uint64_t       z      = Mix((3 * (uint64_t)seed + (uint64_t)c + 1) * golden);

  for (PetscInt axis = 0; axis < 3; axis++) z = Mix(z + ((uint64_t)index[axis] + 1) * golden);
  return ldexp((double)(z >> 11), -52) - 1;
}

static PetscReal Velocity(const AppFlow *flow, const SolData *data, PetscInt c, const PetscInt index[3])
{
  PetscReal x[3];

  if (flow->kind == APP_UNIFORM) return flow->velocity[c];
  if (flow->kind == APP_RANDOM) return Random(flow->seed, c, index);
  for (PetscInt axis = 0; axis < 3; axis++)
    x[axis] = axis < data->dim ? SolDataPosition(data, c, axis, index[axis]) : 0;
  return flow->kind == APP_TAYLOR_GREEN ? TaylorGreen(c, x) : ChandrasekharReid(c, x);
}

PetscErrorCode AppFlowFill(const AppFlow *flow, SolData *data)
{
  PetscScalar *velocity;
  PetscBool    periodic[3];

  PetscFunctionBegin;
  data->provenance = (SolProvenance){.format = "built-in flow", .frames = 1, .levels = 1, .time = NAN};
  PetscCall(PetscStrncpy(data->provenance.fields, AppFlowNames[flow->kind], SOL_NOTE_LENGTH));
  if (flow->kind == APP_REST) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(AppGridPeriodic(data, periodic));
  PetscCall(VecGetArray(data->velocity, &velocity));
  for (PetscInt c = 0; c < PetscMin(data->dim, 3); c++) {
    const SolBlock block  = SolDataBlock(data, c);
    const PetscInt repeat = periodic[c] ? SolDataSize(data, c) : -1; /* the last face repeats the first */

    for (PetscInt entry = 0, index[3]; entry < SolVolume(block.count); entry++) {
      (void)SolBlockLocate(&block, entry, index);
      if (index[c] == repeat) index[c] = 0;
      velocity[block.offset + block.stride * entry] = Velocity(flow, data, c, index);
    }
  }
  PetscCall(VecRestoreArray(data->velocity, &velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From -domain, or from the flow's own box with -origin and -spacing laid over it. */
static PetscErrorCode PlaceAxis(const AppSource *source, PetscInt axis, PetscBool open, SolData *data)
{
  const AppFlow        *flow = &source->flow;
  const SolReadOptions *read = &source->read;
  PetscReal             low  = flow->kind == APP_CHANDRASEKHAR_REID ? -1 : 0,
            high             = flow->kind == APP_TAYLOR_GREEN ? 2 * PETSC_PI : 1;

  PetscFunctionBegin;
  if (flow->n_domain) {
    low  = flow->domain[flow->n_domain > 2 ? 2 * axis : 0];
    high = flow->domain[flow->n_domain > 2 ? 2 * axis + 1 : 1];
  }
  const PetscInt  steps = SolDataSize(data, axis) - (data->location == SOL_LOCATION_NODES && !open);
  const PetscReal extent =
      read->n_spacing ? read->spacing[read->n_spacing > 1 ? axis : 0] * (PetscReal)steps : high - low;

  if (read->n_origin) low = read->origin[read->n_origin > 1 ? axis : 0];
  PetscCheck(extent > 0 && isfinite(extent), data->comm, PETSC_ERR_USER_INPUT,
             "-domain takes xmin,xmax,ymin,ymax[,zmin,zmax], and %cmin is not below %cmax", SolAxisName(axis),
             SolAxisName(axis));
  AppGridSpread(data, axis, low, low + extent, open);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppFlowCreateGrid(const AppSource *source, const SolPartition *partition, SolData **data)
{
  const AppFlow *flow     = &source->flow;
  AppShape       shape    = flow->shape;
  const int      has_mask = source->read.mask && strcmp(source->read.mask, "none") != 0;
  PetscBool      periodic[3];

  PetscFunctionBegin;
  if (has_mask && (!shape.dim || !shape.n[0])) {
    PetscInt64 n[3];

    PetscCall(SolScalarReadSize(PETSC_COMM_WORLD, source->read.mask, source->read.axis_order, &shape.dim, n));
    if (!shape.n[0]) PetscCall(PetscArraycpy(shape.n, n, 3));
  }
  if (!shape.dim) shape.dim = flow->n_domain == 6 ? 3 : 2;
  if (!shape.n[0]) shape.n[0] = shape.n[1] = shape.n[2] = DEFAULT_SIZE;
  if (shape.location == SOL_LOCATION_DEFAULT) shape.location = SOL_LOCATION_NODES;
  PetscCall(AppDMResize(&shape));
  PetscCheck(!flow->n_domain || flow->n_domain == 2 || flow->n_domain == 2 * shape.dim, PETSC_COMM_WORLD,
             PETSC_ERR_USER_INPUT, "-domain takes two bounds for all axes, or two for each of the %d", (int)shape.dim);
  PetscCheck((source->read.n_spacing < 2 || source->read.n_spacing == shape.dim) &&
                 (source->read.n_origin < 2 || source->read.n_origin == shape.dim),
             PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "-spacing and -origin take one number for all axes, or one for each of the %d", (int)shape.dim);
  PetscCall(SolDataCreate(PETSC_COMM_WORLD, shape.dim, shape.location, shape.n, NULL, partition, data));
  PetscCall(AppGridPeriodic(*data, periodic));
  for (PetscInt axis = 0; axis < shape.dim; axis++)
    PetscCall(PlaceAxis(source, axis, (PetscBool)(periodic[axis] && !flow->closed), *data));
  PetscFunctionReturn(PETSC_SUCCESS);
}
