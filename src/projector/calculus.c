/* The public operators on a host's vectors: extend, apply one operator, crop. */
#include "projector/projector.h"

PetscErrorCode SolPlanDivergence(SolPlan *plan, SolField *velocity, SolField *divergence)
{
  PetscFunctionBegin;
  /* A view of a host's array has no halo for the stencils. */
  if (plan->settings.scheme == SOL_SCHEME_SPECTRAL || !velocity->storage)
    PetscCall(SolFourierApply(plan->fourier, SOL_FOURIER_DIVERGENCE, velocity, divergence, NULL));
  else PetscCall(SolDivergence(&plan->operators, velocity, divergence));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanCreatePointTransfer(SolPlan *plan, SolQuantity quantity)
{
  SolPointTransfer *points = quantity == SOL_SCALAR ? &plan->scalars : &plan->vorticities;
  SolField          shape;

  PetscFunctionBegin;
  if (points->transfer) PetscFunctionReturn(PETSC_SUCCESS);
  SolFieldDescribe(&plan->grid, quantity, &shape);
  PetscCall(SolHostFromPoints(&plan->host, shape.end - shape.begin, &points->host));
  PetscCall(SolTransferCreate(&points->host, &shape, PETSC_FALSE, &points->transfer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets up, and extends a host's velocity into the plan's `input`. */
static PetscErrorCode TakeVelocity(SolProjector projector, Vec velocity)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  SolPlan *plan = projector->plan;
  PetscCall(SolFieldCreate(&plan->grid, SOL_VELOCITY, &plan->input));
  PetscCall(SolTransferExtendVec(plan->transfer, velocity, "velocity", &plan->input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same, with the boundary faces that the host does not store found as Apply finds them. */
static PetscErrorCode TakeWholeVelocity(SolProjector projector, Vec velocity)
{
  PetscFunctionBegin;
  PetscCall(TakeVelocity(projector, velocity));
  SolPlan *plan = projector->plan;
  if (plan->host.location != SOL_LOCATION_INNER_FACES || plan->settings.method != SOL_METHOD_EXACT)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolFacesCheck(projector));
  PetscCall(SolFacesImpose(projector, &plan->input));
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

PetscErrorCode SolProjectorImpose(SolProjector projector, Vec in, Vec out)
{
  PetscFunctionBegin;
  PetscCall(TakeVelocity(projector, in));
  SolPlan *plan = projector->plan;
  PetscCall(SolHostCheckVec(&plan->host, out, "output"));
  PetscCall(SolMarksUpdate(projector));
  PetscCall(SolMarksImpose(projector, &plan->input));
  PetscCall(VecCopy(in, out));
  PetscCall(SolTransferCropVec(plan->transfer, &plan->input, out, "output"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorDivergence(SolProjector projector, Vec velocity, Vec divergence)
{
  PetscFunctionBegin;
  PetscCall(TakeWholeVelocity(projector, velocity));
  SolPlan *plan = projector->plan;
  PetscCall(SolFieldCreate(&plan->grid, SOL_SCALAR, &plan->scratch));
  PetscCall(SolPlanCreatePointTransfer(plan, SOL_SCALAR));
  PetscCall(SolPlanDivergence(plan, &plan->input, &plan->scratch));
  PetscCall(SolTransferCropVec(plan->scalars.transfer, &plan->scratch, divergence, "divergence"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetDivergence(SolProjector projector, Vec divergence)
{
  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->measured, SolComm(projector), PETSC_ERR_ORDER,
             "No divergence was kept: call SolProjectorSetMeasure() before SolProjectorApply()");
  PetscCall(SolPlanCreatePointTransfer(plan, SOL_SCALAR));
  PetscCall(SolTransferCropVec(plan->scalars.transfer, &plan->divergence, divergence, "divergence"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From edges to cell centres in two averages. The first lands on faces, where `input` has room for it. */
static PetscErrorCode CenterVorticity(SolPlan *plan)
{
  PetscFunctionBegin;
  PetscCall(SolFieldCreate(&plan->grid, SOL_POINT_VORTICITY, &plan->centered));
  for (PetscInt c = plan->vorticity.begin; c < 3; c++) {
    const PetscInt a = (c + 1) % 3, b = (c + 2) % 3;

    PetscCall(SolAverage(&plan->operators, a, &plan->vorticity.component[c], &plan->input.component[b]));
    PetscCall(SolAverage(&plan->operators, b, &plan->input.component[b], &plan->centered.component[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorCurl(SolProjector projector, Vec velocity, Vec vorticity)
{
  PetscFunctionBegin;
  PetscCall(TakeWholeVelocity(projector, velocity));
  SolPlan *plan = projector->plan;
  PetscCall(SolFieldCreate(&plan->grid, SOL_VORTICITY, &plan->vorticity));
  PetscCall(SolPlanCreatePointTransfer(plan, SOL_POINT_VORTICITY));
  if (plan->settings.scheme == SOL_SCHEME_SPECTRAL)
    PetscCall(SolFourierApply(plan->fourier, SOL_FOURIER_CURL, &plan->input, &plan->vorticity, NULL));
  else PetscCall(SolCurl(&plan->operators, &plan->input, &plan->vorticity));
  if (plan->grid.staggered) PetscCall(CenterVorticity(plan));
  PetscCall(SolTransferCropVec(plan->vorticities.transfer, plan->grid.staggered ? &plan->centered : &plan->vorticity,
                               vorticity, "vorticity"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorVelocityFromVorticity(SolProjector projector, Vec vorticity, Vec velocity)
{
  PetscFunctionBegin;
  PetscCall(SolProjectorSetUp(projector));
  SolPlan *plan = projector->plan;
  PetscCheck(plan->settings.method == SOL_METHOD_KINEMATIC && !plan->grid.staggered, SolComm(projector), PETSC_ERR_SUP,
             "A velocity is found from a vorticity only by the kinematic method on nodes");
  PetscCall(SolFieldCreate(&plan->grid, SOL_VELOCITY, &plan->input));
  PetscCall(SolFieldCreate(&plan->grid, SOL_VORTICITY, &plan->vorticity));
  PetscCall(SolPlanCreatePointTransfer(plan, SOL_POINT_VORTICITY));
  PetscCall(SolTransferExtendVec(plan->vorticities.transfer, vorticity, "vorticity", &plan->vorticity));
  PetscCall(SolFieldCheckFinite(&plan->vorticity));
  PetscCall(SolKinematicSolve(projector, &plan->vorticity, &plan->input));
  PetscCall(SolTransferCropVec(plan->transfer, &plan->input, velocity, "velocity"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyExtended(SolPlan *plan, const SolBlock blocks[], SolHost *host, SolTransfer *transfer,
                                   Vec extended)
{
  PetscFunctionBegin;
  PetscCall(SolHostFromBlocks(plan->host.comm, plan->grid.dim, blocks,
                              plan->grid.staggered ? SOL_LOCATION_FACES : SOL_LOCATION_NODES, host));
  for (PetscInt d = 0; d < 3; d++)
    PetscCheck(host->n[d] == plan->grid.points.n[d] && (!host->periodic[d] || plan->grid.axis[d].periodic), host->comm,
               PETSC_ERR_ARG_SIZ,
               "The blocks do not fit the extended grid, which has %" PetscInt_FMT " points along %c",
               plan->grid.points.n[d], SolAxisName(d));
  PetscCall(SolTransferCreate(host, &plan->result, PETSC_TRUE, transfer));
  PetscCall(SolTransferCropVec(*transfer, &plan->result, extended, "extended"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolProjectorGetExtended(SolProjector projector, const SolBlock blocks[], Vec extended)
{
  SolHost     host     = {0};
  SolTransfer transfer = NULL;

  PetscFunctionBegin;
  SolValidProjector(projector);
  SolPlan *plan = projector->plan;
  PetscCheck(plan && plan->applied && plan->result.storage, SolComm(projector), PETSC_ERR_ORDER,
             "There is no extended field: set a margin, and call SolProjectorApply() first");
  const PetscErrorCode status = CopyExtended(plan, blocks, &host, &transfer, extended);
  PetscCall(SolTransferDestroy(&transfer));
  PetscCall(SolHostDestroy(&host));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
