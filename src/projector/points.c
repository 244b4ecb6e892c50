/* A host's Vecs of values at points: mask, weight, source, divergence, vorticity and potential. */
#include "projector/projector.h"

PetscErrorCode SolPlanGetPointTransfer(SolPlan *plan, SolQuantity quantity, SolTransfer *transfer)
{
  SolPointTransfer *points = quantity == SOL_SCALAR ? &plan->scalars : &plan->vorticities;

  PetscFunctionBegin;
  if (!points->transfer) {
    PetscCall(SolHostFromPoints(&plan->host, quantity != SOL_SCALAR && plan->grid.dim == 3 ? 3 : 1, &points->host));
    PetscCall(SolTransferCreate(&points->host, &plan->grid, quantity, PETSC_FALSE, &points->transfer));
  }
  *transfer = points->transfer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanExtendScalar(SolPlan *plan, Vec host, const char name[], Vec *scalar)
{
  SolTransfer transfer = NULL;

  PetscFunctionBegin;
  PetscCall(SolGridCreateVecs(&plan->grid, SOL_SCALAR, scalar));
  PetscCall(SolPlanGetPointTransfer(plan, SOL_SCALAR, &transfer));
  PetscCall(SolTransferExtend(transfer, host, name, SolScalar(*scalar)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolPlanCropScalar(SolPlan *plan, Vec scalar, Vec host, const char name[])
{
  SolTransfer transfer = NULL;

  PetscFunctionBegin;
  PetscCall(SolPlanGetPointTransfer(plan, SOL_SCALAR, &transfer));
  PetscCall(SolTransferCrop(transfer, SolScalar(scalar), host, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ranks may differ on whether a Vec was touched. */
PetscErrorCode SolWatchedChanged(MPI_Comm comm, const SolWatched *watched, PetscBool *changed)
{
  const PetscObject vec     = (PetscObject)watched->vec;
  int               differs = vec ? vec->id != watched->id || vec->state != watched->state : watched->id != 0;

  PetscFunctionBegin;
  if (vec) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_MAX, comm));
  *changed = differs ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SolWatchedTaken(SolWatched *watched)
{
  const PetscObject vec = (PetscObject)watched->vec;

  watched->id    = vec ? vec->id : 0;
  watched->state = vec ? vec->state : 0;
}
