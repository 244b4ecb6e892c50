/* What may change between calls of Apply at no cost in set-up: given velocities, bodies, mask, weight and source. */
#include "projector/projector.h"

PetscErrorCode SolProjectorSetFaceFunction(SolProjector projector, SolFace face, SolVelocityFn *function, void *context)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "face", face, SOL_ZMAX));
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
  PetscCall(SolProjectorCheckRange(projector, "face", face, SOL_ZMAX));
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

/* The kinematic method cannot take a weight or a source, nor the smooth fit a source, so one that comes after SetUp has
 * the settings checked again. */
PetscErrorCode SolProjectorUse(SolProjector projector, Vec vec, SolWatched *watched)
{
  const SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  if (plan && watched != &projector->mask && watched != &projector->level_set && vec &&
      (plan->ops != &SolExactOps || (watched != &projector->weight && plan->settings.smooth)))
    PetscCall(SolProjectorReset(projector));
  PetscCall(PetscObjectReference((PetscObject)vec));
  PetscCall(VecDestroy(&watched->vec));
  watched->vec   = vec;
  watched->state = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(SolProjector projector, Vec vec, SolWatched *watched)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(PetscObjectReference((PetscObject)vec));
  PetscCall(VecDestroy(&watched->given));
  PetscCall(VecDestroy(&watched->moved));
  watched->given = vec;
  PetscCall(SolProjectorUse(projector, vec, watched));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMask(SolProjector projector, Vec mask)
{
  return Watch(projector, mask, &projector->mask);
}

PetscErrorCode SolProjectorSetLevelSet(SolProjector projector, Vec level_set)
{
  return Watch(projector, level_set, &projector->level_set);
}

PetscErrorCode SolProjectorSetWeight(SolProjector projector, Vec weight)
{
  return Watch(projector, weight, &projector->weight);
}

PetscErrorCode SolProjectorSetSource(SolProjector projector, Vec source)
{
  return Watch(projector, source, &projector->source);
}

PetscErrorCode SolProjectorSetAnelastic(SolProjector projector, Vec density)
{
  return Watch(projector, density, &projector->anelastic);
}

PetscErrorCode SolProjectorGetArrays(SolProjector projector, Vec *mask, Vec *level_set, Vec *weight, Vec *source)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  if (mask) *mask = projector->mask.vec;
  if (level_set) *level_set = projector->level_set.vec;
  if (weight) *weight = projector->weight.vec;
  if (source) *source = projector->source.vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetMaskVelocity(SolProjector projector, PetscReal u, PetscReal v, PetscReal w)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  const PetscReal *old = projector->mask_velocity;

  if (!projector->has_mask_velocity || (projector->level_set.vec && (u != old[0] || v != old[1] || w != old[2])))
    MarkAgain(projector);
  PetscCall(PetscArraycpy(projector->mask_velocity, ((PetscReal[]){u, v, w}), 3));
  projector->has_mask_velocity = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bodies' friction follows a new value as it follows their motion. */
static PetscErrorCode SetViscousParameter(SolProjector projector, const char option[], PetscReal value,
                                          PetscReal *parameter)
{
  PetscFunctionBegin;
  PetscCheck(value > 0 && isfinite(value), SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "-%s%s is %.6g: give a positive, finite number", SolPrefix(projector), option, value);
  if (value != *parameter && projector->plan && projector->plan->settings.surface == SOL_SURFACE_VISCOUS)
    projector->plan->marks.stamp = -1;
  *parameter = value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetViscosity(SolProjector projector, PetscReal viscosity)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  if (viscosity != projector->viscosity && (projector->level_set.vec || projector->terrain.kind)) MarkAgain(projector);
  PetscCall(SetViscousParameter(projector, "viscosity", viscosity, &projector->viscosity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetTimeStep(SolProjector projector, PetscReal dt)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCall(SetViscousParameter(projector, "time_step", dt, &projector->time_step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetBlend(SolProjector projector, PetscBool blend)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->blend = blend;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetWarmStart(SolProjector projector, PetscBool warm)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->warm_start = warm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetBalance(SolProjector projector, SolBalance balance)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "balance", balance, SOL_BALANCE_SLIGHT));
  projector->balance       = balance;
  projector->chose_balance = (PetscBool)(balance != SOL_BALANCE_SLIGHT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetLeastSquares(SolProjector projector, PetscBool allow)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->least_squares = allow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetGaps(SolProjector projector, SolGaps treatment)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "treatment of gaps", treatment, SOL_GAPS_ERROR));
  projector->gaps = treatment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetGapTreatment(SolProjector projector, SolGaps *treatment)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  *treatment = SolProjectorGapTreatment(projector);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetSmoothLength(SolProjector projector, PetscReal length)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  PetscCheck(length == PETSC_DECIDE || (length > 0 && isfinite(length)), SolComm(projector), PETSC_ERR_ARG_OUTOFRANGE,
             "The smoothing length is %.6g: give a positive one, or PETSC_DECIDE to have it chosen", length);
  projector->smooth_length = length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetOutliers(SolProjector projector, PetscBool find)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->outliers = find;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetRegridMethod(SolProjector projector, SolRegridMethod method)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorCheckRange(projector, "regridding method", method, SOL_REGRID_SOLENOIDAL));
  projector->regrid_method = method;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorSetAdvise(SolProjector projector, PetscBool advise)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  projector->advise = advise;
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
