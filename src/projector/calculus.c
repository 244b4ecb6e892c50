/* The public operators on a host's vectors: extend, apply one operator, crop. */
#include "projector/projector.h"

/* Sets up, and extends a host's velocity into the plan's `input`, with the boundary faces that the host does not store
   found as Apply finds them. */
static PetscErrorCode TakeVelocity(SolProjector projector, Vec velocity)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  SolPlan *plan = projector->plan;
  PetscCall(SolPlanGetGlobal(plan, velocity, &velocity));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
  PetscCall(SolExtend(plan->grid.dm, velocity, plan->input));
  PetscCall(SolDensityUpdate(projector));
  if (plan->host.location != SOL_LOCATION_INNER_FACES || plan->settings.method != SOL_METHOD_EXACT)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolFacesCheck(projector));
  PetscCall(SolFacesImpose(projector, plan->input));
  PetscCall(SolFacesComplete(projector, plan->input, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCreatePointVec(SolProjector projector, PetscInt dof, Vec *vec, SolBlock *block)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  const SolBlock *points = &projector->plan->host.points;

  if (block) {
    *block        = *points;
    block->stride = dof;
  }
  if (!vec) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreate(SolComm(projector), vec));
  PetscCall(VecSetSizes(*vec, dof * SolVolume(points->count), PETSC_DETERMINE));
  PetscCall(VecSetBlockSize(*vec, dof));
  PetscCall(VecSetType(*vec, VECSTANDARD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Impose(SolProjector projector, Vec in, Vec out)
{
  SolPlan *plan = projector->plan;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
  PetscCall(SolExtend(plan->grid.dm, in, plan->input));
  PetscCall(SolMarksUpdate(projector));
  PetscCall(SolMarksImpose(projector, plan->input));
  PetscCall(SolMarksBlend(projector, plan->input));
  PetscCall(SolCrop(plan->grid.dm, plan->input, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorImpose(SolProjector projector, Vec in, Vec out)
{
  return SolProjectorRun(projector, Impose, in, out);
}

PetscErrorCode SolProjectorDivergence(SolProjector projector, Vec velocity, Vec divergence)
{
  PetscFunctionBegin;
  PetscCall(TakeVelocity(projector, velocity));
  SolPlan *plan = projector->plan;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, &plan->scratch));
  if (plan->ops->divergence) PetscCall(plan->ops->divergence(projector, plan->input, plan->scratch));
  else PetscCall(SolDivergence(plan->grid.dm, plan->input, plan->scratch));
  PetscCall(SolPlanCropScalar(plan, plan->scratch, divergence, "divergence"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCurl(SolProjector projector, Vec velocity, Vec vorticity)
{
  SolTransfer transfer;

  PetscFunctionBegin;
  PetscCall(TakeVelocity(projector, velocity));
  SolPlan *plan = projector->plan;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VORTICITY, plan->vorticity));
  if (plan->ops->curl) PetscCall(plan->ops->curl(projector, plan->input, plan->vorticity));
  else PetscCall(SolCurl(plan->grid.dm, plan->input, plan->vorticity));
  if (plan->grid.staggered) {
    PetscCall(SolGridCreateVecs(&plan->grid, SOL_POINT_VORTICITY, plan->centered));
    PetscCall(SolCenter(plan->grid.dm, plan->vorticity, plan->input, plan->centered));
  }
  PetscCall(SolPlanGetPointTransfer(plan, SOL_POINT_VORTICITY, &transfer));
  PetscCall(SolTransferCrop(transfer, plan->grid.staggered ? plan->centered : plan->vorticity, vorticity, "vorticity"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorVelocityFromVorticity(SolProjector projector, Vec vorticity, Vec velocity)
{
  SolTransfer transfer;

  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  SolPlan *plan = projector->plan;
  PetscCheck(plan->ops->velocity && !plan->grid.staggered, SolComm(projector), PETSC_ERR_SUP,
             "A velocity is found from a vorticity only by the kinematic method on nodes");
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VELOCITY, plan->input));
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_VORTICITY, plan->vorticity));
  PetscCall(SolPlanGetPointTransfer(plan, SOL_POINT_VORTICITY, &transfer));
  PetscCall(SolTransferExtend(transfer, vorticity, "vorticity", plan->vorticity));
  PetscCall(SolGridCheckFinite(&plan->grid, plan->vorticity));
  PetscCall(plan->ops->velocity(projector, plan->vorticity, plan->input));
  PetscCall(SolCrop(plan->grid.dm, plan->input, velocity));
  PetscFunctionReturn(PETSC_SUCCESS);
}
